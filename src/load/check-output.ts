import { createWriteStream } from "node:fs";
import fs from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { mapLimited } from "../base/concurrency.js";
import { digestOf } from "../base/digest.js";
import { RunError } from "../base/errors.js";
import type { RunContext } from "../base/events.js";
import { sumOf } from "../base/sum.js";
import { joinLocation } from "../files/location.js";
import { writing } from "../files/writing.js";
import type { OutputReader } from "../output/output-reader.js";
import { digestRows } from "../output/read-pairs.js";
import type { SstFile } from "../sinks/sst/manifest.js";
import { Checksum, type ChecksumKind } from "./checksum.js";
import { sampleFile } from "./proof/sample.js";
import type { SampleRow } from "./proof/sample-row.js";

export interface CheckedOutput extends Pick<OutputReader, "location" | "store" | "manifest"> {
  /** Of the kind that was asked for. */
  checksumOf(file: SstFile): string;
  readonly sample: readonly SampleRow[];
  /** The same for any output with these rows, whenever it was written. */
  readonly rowsDigest: string;
}

/** The files that go to the storage hosts: an output's own, and then those that a top-up adds. */
export interface Shipment extends Pick<CheckedOutput, "manifest" | "checksumOf"> {
  readonly files: readonly SstFile[];
  read(file: SstFile): AsyncIterable<Uint8Array>;
  /** Whether an earlier try of this load added the file at that path. */
  isLeftover(path: string): boolean;
}

const FILES_AT_ONCE = 4;

export const totalBytes = (files: readonly SstFile[]): number => sumOf(files, (file) => file.bytes);

/** Reads every file once: to check it against the manifest, to take a checksum of `kind` and to sample and digest its rows. */
export async function checkOutput(
  output: OutputReader,
  kind: ChecksumKind,
  context: RunContext,
): Promise<CheckedOutput> {
  const { location, store, manifest } = output;
  const checksums = new Map<SstFile, string>();
  const samples = new Map<SstFile, SampleRow[]>();
  const digests = new Map<SstFile, string>();
  const progress = {
    kind: "progress",
    stage: "checking files",
    unit: "bytes",
    total: totalBytes(manifest.files),
  } as const;
  let done = 0;

  async function* verified(file: SstFile, signal: AbortSignal): AsyncIterable<Uint8Array> {
    const source = joinLocation(location, file.path);
    const size = (await store.stat(source))?.size;
    if (size !== file.bytes)
      throw damaged(source, size === undefined ? "is missing" : `has ${size} bytes, not ${file.bytes}`);
    const [crc, other] = [new Checksum("crc32c"), kind === "crc32c" ? undefined : new Checksum(kind)];
    for await (const bytes of store.read(source)) {
      signal.throwIfAborted();
      crc.add(bytes);
      other?.add(bytes);
      done += bytes.length;
      context.emit({ ...progress, done });
      yield bytes;
    }
    if (crc.finish() !== file.crc32c) throw damaged(source, "fails its checksum");
    checksums.set(file, other?.finish() ?? file.crc32c);
  }

  async function checkFile(file: SstFile, signal: AbortSignal): Promise<void> {
    const hasRows = file.kind === "tag" || file.kind === "edge";
    const copy = hasRows && !store.isLocal ? join(await output.temporaryFolder(), "copy.sst") : undefined;
    if (copy === undefined) for await (const _ of verified(file, signal));
    else await writing(copy, () => pipeline(verified(file, signal), createWriteStream(copy)));
    if (hasRows) {
      const path = copy ?? joinLocation(location, file.path);
      samples.set(file, await sampleFile(output, file, path));
      digests.set(file, await digestRows(output.pool, path));
    }
    if (copy !== undefined) await fs.unlink(copy);
  }

  // A remote file takes room in the temporary folder.
  const atOnce = FILES_AT_ONCE + (store.isLocal ? output.pool.threads : 0);
  await mapLimited(manifest.files, atOnce, checkFile, context.signal);
  const sample = manifest.files.flatMap((file) => samples.get(file) ?? []);
  const rowsDigest = digestOf(manifest.files.flatMap((file) => digests.get(file) ?? []));
  return { location, store, manifest, sample, rowsDigest, checksumOf: (file) => checksums.get(file) ?? "" };
}

function damaged(location: string, fault: string): RunError {
  return new RunError(`${location} ${fault}, so nothing was loaded. Run the job again to make new files.`);
}
