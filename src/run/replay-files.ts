import { createHash } from "node:crypto";
import { JobError, messageOf } from "../base/errors.js";
import type { RunContext } from "../base/events.js";
import { clusterDigest } from "../cluster/graph-identity.js";
import type { FileInfo, FileStore } from "../files/file-store.js";
import { findFiles } from "../files/find-files.js";
import { baseName, joinLocation, parentLocation } from "../files/location.js";
import { readWhole } from "../files/read-whole.js";
import { storeFor } from "../files/store-for.js";
import type { Job } from "../job/job.js";
import { idleMarkOf, type LastWrite, lastWritesIn, runOf } from "../rows/rejects/last-write.js";
import { errorFolderOf } from "../rows/rejects/reject-log.js";

const FILES_NAMED = 10;

interface ReplayFile {
  readonly location: string;
  /** When its run began, in milliseconds since 1970. */
  readonly madeAt: number;
  /** What is kept beside the file once this content has been sent to this cluster. */
  readonly receipt: string;
  readonly storedReceipt?: string;
  readonly hasRunWritten: boolean;
}

/** Hidden, so that neither we nor Exchange take it for rows. */
const receiptOf = (file: string): string => joinLocation(parentLocation(file), `.${baseName(file)}.replayed`);

/** Mending a file changes its time, so that of its folder's name counts. Exchange's folders have none. */
function madeAt({ location, changedAt = 0 }: FileInfo): number {
  const time = /^(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\dZ)-\w+$/;
  return time.test(runOf(location)) ? Date.parse(runOf(location).replace(time, "$1-$2-$3:$4:$5")) : changedAt;
}

async function describe(file: FileInfo, store: FileStore, job: Job): Promise<ReplayFile> {
  const { location } = file;
  const hash = createHash("sha256");
  for await (const bytes of store.read(location)) hash.update(bytes);
  const receipt = `${JSON.stringify({ format: 1, cluster: clusterDigest(job.nebula), sha256: hash.digest("hex") })}\n`;
  const stored = (await store.stat(receiptOf(location))) && (await readWhole(store, receiptOf(location)));
  const hasRunWritten = (await store.stat(idleMarkOf(location))) === undefined;
  return { location, madeAt: madeAt(file), hasRunWritten, receipt, storedReceipt: stored?.toString() };
}

/** The files that `-r` is to send. They are listed once, so that a replay never reads the file that it is writing. */
export class ReplayFiles {
  readonly due: readonly ReplayFile[];

  private constructor(
    readonly store: FileStore,
    private readonly job: Job,
    private readonly all: readonly ReplayFile[],
    /** The user gave the one file's own name, and so takes it as it is. */
    private readonly isNamed: boolean,
    private readonly location: string,
  ) {
    this.due = all.filter(({ receipt, storedReceipt }) => isNamed || receipt !== storedReceipt);
  }

  static async at(location: string, job: Job, { emit }: RunContext): Promise<ReplayFiles> {
    const store = await storeFor(location, job);
    const all: ReplayFile[] = [];
    for (const file of await findFiles(location, store)) all.push(await describe(file, store, job));
    const files = new ReplayFiles(store, job, all, (await store.stat(location))?.isFolder === false, location);
    const skipped = all.length - files.due.length;
    if (skipped > 0) emit({ kind: "info", message: `Skipping ${skipped} of ${all.length} files, as replayed before` });
    if (files.isNamed && all[0]?.storedReceipt !== undefined) {
      emit({ kind: "warning", message: `${location} was replayed before, and is sent again as it is named` });
    }
    return files;
  }

  /** Refuses files whose rows could overwrite newer ones. */
  async requireCurrent(): Promise<void> {
    if (this.isNamed) return;
    const folders = new Set([errorFolderOf(this.job), this.location]);
    const writes = (await Promise.all([...folders].map((folder) => lastWritesIn(folder, this.job)))).flat();
    const outdated = this.due.filter((file) => this.isOutdated(file, writes));
    if (outdated.length === 0) return;
    const names = outdated.sort((a, b) => a.madeAt - b.madeAt).map(({ location }) => location);
    const more = names.length > FILES_NAMED ? [`and ${names.length - FILES_NAMED} more`] : [];
    throw new JobError(
      `Nothing was sent: later runs have written to ${this.job.nebula.space}, and the rows in these files could ` +
        "overwrite newer values. Give -r each file's own name, oldest first, or remove the file:\n  " +
        [...names.slice(0, FILES_NAMED), ...more].join("\n  "),
    );
  }

  /** To be called once every row is stored or durably rejected anew. */
  async markReplayed({ emit }: RunContext): Promise<void> {
    for (const { location, receipt } of this.due) {
      await this.store.write(receiptOf(location), receipt).catch((error: unknown) => {
        emit({
          kind: "warning",
          message: `${location} is replayed, but not marked so. Remove it: ${messageOf(error)}`,
        });
      });
    }
  }

  private isOutdated({ location, madeAt, storedReceipt }: ReplayFile, writes: readonly LastWrite[]): boolean {
    if (storedReceipt !== undefined || writes.some(({ run, at }) => run !== runOf(location) && at >= madeAt))
      return true;
    if (writes.some(({ run }) => run === runOf(location))) return false;
    const folder = parentLocation(location);
    // Exchange and older releases leave no note, but their later files tell of later runs too.
    return this.all.some(
      (other) => other.hasRunWritten && parentLocation(other.location) !== folder && other.madeAt >= madeAt,
    );
  }
}
