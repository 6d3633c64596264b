import os from "node:os";
import { JobError, messageOf, RunError } from "../../base/errors.js";
import type { FileStore } from "../../files/file-store.js";
import { filesFingerprint, requireUnchanged } from "../../files/files-fingerprint.js";
import { findFiles, type InputFile } from "../../files/find-files.js";
import { storeFor } from "../../files/store-for.js";
import type { Job, Source } from "../../job/job.js";
import type { BatchGroup, BatchSource, SourceRequest } from "../batch-source.js";
import { findWantedColumns, type NamedEntry, OfferedColumns } from "../wanted-columns.js";
import type { ColumnarFormat, WantedCell } from "./format.js";
import { LocalCopies } from "./local-copies.js";
import { NativeFile } from "./native-file.js";

const SLICE_BYTES = 1 << 20;

export interface ColumnarRequest extends Omit<SourceRequest, "job" | "entry"> {
  readonly job: Pick<Job, "s3"> & { readonly nebula: Pick<Job["nebula"], "scratch"> };
  readonly entry: NamedEntry & { readonly source: Source };
}

class ColumnarSource implements BatchSource {
  readonly orderFingerprint: string;
  totalRows?: number;
  private readonly copies: LocalCopies;
  private readonly reportedMissing = new Set<string>();

  constructor(
    private readonly format: ColumnarFormat,
    private readonly request: ColumnarRequest,
    private readonly files: readonly InputFile[],
    private readonly store: FileStore,
  ) {
    this.orderFingerprint = filesFingerprint(files);
    this.copies = new LocalCopies(format, store, request.job.nebula.scratch ?? os.tmpdir());
  }

  /** Reads footers until every wanted column has been seen, which the first one usually settles. */
  async checkColumns(): Promise<void> {
    const names = new Set<string>();
    for (const file of this.files) {
      const native = await this.copies
        .withFooter(file, (path) => this.open(file, path))
        .catch((error: unknown) => this.fail(file, error));
      native.close();
      this.format.checkColumns?.(native.columns, file.location);
      if (this.files.length === 1) this.totalRows = native.rows;
      for (const name of [...native.columns, ...Object.keys(file.partitionColumns)]) names.add(name);
      const offered = new OfferedColumns(this.request.entry, [...names]);
      if (this.request.columns.every((wanted) => offered.has(wanted))) return;
    }
    if (this.files.length > 0) findWantedColumns(this.request, [...names]);
  }

  async *read(skipRows: number, sliceBytes = SLICE_BYTES): AsyncGenerator<BatchGroup> {
    let rowsToSkip = skipRows;
    for (const [index, file] of this.files.entries()) {
      let native: NativeFile | undefined;
      try {
        const path = await this.copies.whole(file);
        const following = this.files[index + 1];
        if (following) void this.copies.whole(following);
        const opened = await this.open(file, path);
        native = opened;
        // A copy is whole by now, and the core watches a local file from here on.
        await requireUnchanged(file, this.store);
        this.format.checkColumns?.(opened.columns, file.location);
        const wanted = this.request.columns.map(this.finderIn(file, opened));
        const skipped = Math.min(rowsToSkip, opened.rows);
        rowsToSkip -= skipped;
        let firstRow = skipped + 1;
        for await (const slice of opened.slices(wanted, skipped, sliceBytes)) {
          yield { origin: file.location, firstRow, batches: [], slice };
          this.request.signal.throwIfAborted();
          firstRow += slice.rows;
        }
        await this.copies.release(file);
      } catch (error) {
        await this.fail(file, error);
      } finally {
        native?.close();
      }
    }
  }

  close(): Promise<void> {
    return this.copies.close();
  }

  private open({ location }: InputFile, path: string): Promise<NativeFile> {
    const { pool, signal } = this.request;
    signal.throwIfAborted();
    if (pool === undefined) throw new TypeError(`${this.format.name} is decoded on a pool`);
    return NativeFile.open(this.format, pool, path, location);
  }

  /** A file that is being overwritten looks damaged, and the change is then the truer cause. */
  private async fail(file: InputFile, error: unknown): Promise<never> {
    this.request.signal.throwIfAborted();
    await requireUnchanged(file, this.store);
    if (error instanceof JobError || error instanceof RunError) throw error;
    throw new RunError(`Cannot read ${file.location} as ${this.format.name}: ${messageOf(error)}`, { cause: error });
  }

  /** As in Spark, a partition folder wins over a column of the file, and a file from before a column has NULLs. */
  private finderIn(file: InputFile, native: NativeFile): (wanted: string) => WantedCell {
    const { entry, emit } = this.request;
    const folders = new OfferedColumns(entry, Object.keys(file.partitionColumns));
    const own = new OfferedColumns(entry, native.columns);
    return (wanted) => {
      if (folders.has(wanted))
        return { constant: Object.values(file.partitionColumns)[folders.placeOf(wanted)] ?? null };
      const column = own.has(wanted) ? own.placeOf(wanted) : this.format.placeOfUnnamed?.(wanted, native.columns);
      if (column !== undefined) return this.format.cellOf?.(native.footer, column) ?? { column };
      if (!this.reportedMissing.has(wanted)) {
        emit({ kind: "warning", message: `${file.location} has no column "${wanted}": it is NULL in every such file` });
      }
      this.reportedMissing.add(wanted);
      return { constant: null };
    };
  }
}

/** Files in name order, and their rows in file order. */
export async function openColumnar(format: ColumnarFormat, request: ColumnarRequest): Promise<BatchSource> {
  const { job, entry, emit } = request;
  if (!("path" in entry.source)) throw new TypeError(`${entry.source.kind} is not ${format.name}`);
  const store = await storeFor(entry.source.path, job);
  const found = request.part?.files ?? (await findFiles(entry.source.path, store));
  const empty = found.filter(({ size }) => size === 0).map(({ location }) => location);
  if (empty.length > 0) {
    const others = empty.length > 1 ? ` and ${empty.length - 1} more` : "";
    emit({ kind: "warning", message: `Skipped for having no bytes: ${empty[0]}${others}` });
  }
  const files = found.filter(({ size }) => size > 0);
  const source = new ColumnarSource(format, request, files, store);
  if (request.part !== undefined) return source;
  await source.checkColumns().catch(async (error: unknown) => {
    await source.close();
    throw error;
  });
  return source;
}
