import { jsonMembers } from "../../base/json.js";
import type { FileStore } from "../../files/file-store.js";
import { joinLocation } from "../../files/location.js";
import { readWhole } from "../../files/read-whole.js";
import { RECEIPTS_NAME } from "../../sinks/sst/manifest.js";
import type { OutputReader } from "../output-reader.js";

/** Lies beside a diff's manifest, and holds what that must not: where its two outputs were, and OLD's receipts. */
export const ORIGIN_NAME = "origin.json";

export interface Origin {
  readonly format: 1;
  readonly folders: readonly string[];
  readonly receipts: readonly unknown[];
}

async function receiptsIn({ store, location: folder }: OutputReader): Promise<unknown[]> {
  const location = joinLocation(folder, RECEIPTS_NAME);
  if ((await store.stat(location)) === undefined) return [];
  // A damaged file shows nothing, and `load` reports it.
  const { format, receipts } = jsonMembers((await readWhole(store, location)).toString());
  return format === 1 && Array.isArray(receipts) ? receipts : [];
}

export async function writeOrigin(folder: string, store: FileStore, base: OutputReader, result: OutputReader) {
  const origin: Origin = { format: 1, folders: [base.location, result.location], receipts: await receiptsIn(base) };
  await store.write(joinLocation(folder, ORIGIN_NAME), `${JSON.stringify(origin, undefined, 2)}\n`);
}
