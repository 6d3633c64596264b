import { createWriteStream } from "node:fs";
import fs from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import type { FileStore, S3Settings } from "../files/file-store.js";
import { isUrl, joinLocation, withoutFileScheme } from "../files/location.js";
import { storeFor } from "../files/store-for.js";
import { writing } from "../files/writing.js";
import { partitionOf } from "../native/keys.js";
import { Pool } from "../native/pool.js";
import { type Manifest, readManifest, type SstFile } from "../sinks/sst/manifest.js";
import { type Change, readChanges } from "./read-pairs.js";
import { RowDecoder, type VertexId } from "./row-decoder.js";

export interface OutputReaderSettings {
  readonly threads?: number;
  readonly signal?: AbortSignal;
  readonly s3?: S3Settings;
}

/** A finished output folder, local or remote. */
export class OutputReader {
  readonly decoder: RowDecoder;
  private scratch?: Promise<string>;

  private constructor(
    readonly location: string,
    readonly store: FileStore,
    readonly manifest: Manifest,
    readonly pool: Pool,
    readonly s3: S3Settings,
  ) {
    this.decoder = new RowDecoder(manifest);
  }

  static async open(
    folder: string,
    { threads = 1, signal, s3 = {} }: OutputReaderSettings = {},
  ): Promise<OutputReader> {
    const plain = withoutFileScheme(folder);
    const location = isUrl(plain) ? plain : path.resolve(plain);
    const store = await storeFor(location, { s3 });
    return new OutputReader(location, store, await readManifest(location, store), new Pool(threads, signal), s3);
  }

  /** A new folder, which is removed on `close` at the latest. */
  async temporaryFolder(): Promise<string> {
    this.scratch ??= writing(tmpdir(), () => fs.mkdtemp(path.join(tmpdir(), "nebula-bulk-")));
    return fs.mkdtemp(path.join(await this.scratch, "part-"));
  }

  /** The file's local path. A remote one is first copied, and the copy is removed by `release`. */
  async fetch(file: SstFile): Promise<{ path: string; release(): Promise<void> }> {
    const location = joinLocation(this.location, file.path);
    if (this.store.isLocal) return { path: location, release: async () => {} };
    const folder = await this.temporaryFolder();
    const copy = path.join(folder, path.basename(file.path));
    await writing(copy, () => pipeline(this.store.read(location), createWriteStream(copy)));
    return { path: copy, release: () => fs.rm(folder, { recursive: true, force: true }) };
  }

  /** Every tag's row or every edge's, each once, with the tombstones, by partition and then by key. */
  async *changes(kind: "tag" | "edge"): AsyncGenerator<Change[]> {
    for (const file of this.manifest.files.filter((candidate) => candidate.kind === kind)) {
      for await (const page of this.changesIn(file)) yield page.filter(({ key }) => !this.decoder.isInEdge(key));
    }
  }

  /** One vertex's tags, or its edges in both directions. */
  async *changesOf(id: VertexId, kind: "tag" | "edge"): AsyncGenerator<Change[]> {
    const prefix = this.decoder.prefixOf(id, kind);
    if (prefix === undefined) return;
    for (const file of this.manifest.files) {
      if (file.kind === kind && file.partition === partitionOf(prefix)) yield* this.changesIn(file, prefix);
    }
  }

  async *changesIn(file: SstFile, prefix?: string): AsyncGenerator<Change[]> {
    const local = await this.fetch(file);
    try {
      yield* readChanges(this.pool, local.path, prefix);
    } finally {
      await local.release();
    }
  }

  async close(): Promise<void> {
    this.pool.close();
    const scratch = await this.scratch?.catch(() => undefined);
    if (scratch !== undefined) await fs.rm(scratch, { recursive: true, force: true });
  }
}
