import type { Pool } from "../native/pool.js";
import type { Key } from "../native/types.js";

const PAGE_BYTES = 4 << 20;
/** In a page, the value size of a tombstone. */
export const NO_VALUE = 0xffffffff;

type Table = { readonly file: string } | { readonly database: string };

export interface Pair {
  readonly key: Key;
  readonly value: Buffer;
}

/** A pair or, with no value, a tombstone. */
export interface Change {
  readonly key: Key;
  readonly value?: Buffer;
}

export const isPair = (change: Change): change is Pair => change.value !== undefined;

const pairsOf = (page: Buffer): Pair[] => changesOf(page).filter(isPair);

function changesOf(page: Buffer): Change[] {
  const changes: Change[] = [];
  for (let at = 0; at < page.length; ) {
    const valueAt = at + 8 + page.readUInt32LE(at);
    const size = page.readUInt32LE(at + 4);
    const key = page.toString("latin1", at + 8, valueAt);
    at = size === NO_VALUE ? valueAt : valueAt + size;
    changes.push(size === NO_VALUE ? { key } : { key, value: page.subarray(valueAt, at) });
  }
  return changes;
}

/** The pairs of a local SST file or RocksDB folder whose keys start with `prefix`, in order, a page at a time. */
export async function* readPairs(pool: Pool, from: Table, prefix: Key = ""): AsyncGenerator<Pair[]> {
  for await (const page of readPages(pool, from, prefix)) yield pairsOf(page);
}

/** As `readPairs`, with the tombstones that it leaves out. */
export async function* readChanges(pool: Pool, file: string, prefix: Key = ""): AsyncGenerator<Change[]> {
  for await (const page of readPages(pool, { file }, prefix)) yield changesOf(page);
}

/** Of a local file of tags or edges. It leaves out the write times, so a run that is repeated gives the same. */
export async function digestRows(pool: Pool, file: string): Promise<string> {
  return (await pool.run("digestRows", { path: file })).toString("hex");
}

async function* readPages(pool: Pool, from: Table, prefix: Key): AsyncGenerator<Buffer> {
  const store = "file" in from ? { path: from.file, isDatabase: false } : { path: from.database, isDatabase: true };
  for (let next: Key | undefined = prefix; next !== undefined; ) {
    const read: { page: Buffer; next?: Key } = await pool.run("readPage", {
      ...store,
      from: next,
      prefix,
      pageSize: PAGE_BYTES,
    });
    yield read.page;
    next = read.next;
  }
}

/** Up to `count` pairs spread over a local SST file, its first and last among them, without reading the rest. */
export async function samplePairs(pool: Pool, file: string, count: number): Promise<Pair[]> {
  const ends = pairsOf(await pool.run("probeTable", { path: file, keys: [] }));
  if (ends.length === 0) return [];
  const size = Math.max(...ends.map(({ key }) => key.length));
  const [low = 0n, high = 0n] = ends.map(({ key }) =>
    BigInt(`0x${Buffer.from(key.padEnd(size, "\0"), "latin1").toString("hex")}`),
  );
  const keys = Array.from({ length: Math.max(0, count - 2) }, (_, step) => {
    const between = low + ((high - low) * BigInt(step + 1)) / BigInt(count - 1);
    return Buffer.from(between.toString(16).padStart(2 * size, "0"), "hex").toString("latin1");
  });
  const pairs = pairsOf(await pool.run("probeTable", { path: file, keys }));
  return [...new Map(pairs.map((pair) => [pair.key, pair])).values()];
}
