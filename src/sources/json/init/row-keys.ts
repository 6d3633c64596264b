import type { TextFile } from "../../text/text-file.js";
import { samplesOf } from "../samples.js";

/**
 * The keys of a file's rows, in the order in which they first come. A key may first come in the last row, so it reads
 * on until it has more than `limit`.
 */
export async function jsonKeysOf(text: TextFile, signal: AbortSignal, limit: number): Promise<string[]> {
  const keys = new Set<string>();
  for await (const sample of samplesOf(text)) {
    signal.throwIfAborted();
    for (const key of sample.keys) keys.add(key);
    if (keys.size > limit) break;
  }
  return [...keys];
}
