// A scan cuts a string id at its first NUL byte, and gives no sign of that. But the id that is left has no row.
import { ClusterError } from "../../cluster/cluster-error.js";
import type { StorageHost } from "../../cluster/placement.js";
import type { StorageClient } from "../../cluster/storage-client.js";
import { storageService } from "../../cluster/storage-service.js";
import type { CellsColumn, ColumnData } from "../../native/column-batch.js";
import { quoteString } from "../../space/quote.js";
import { KEY_COLUMNS, type StoredType } from "../stored/stored-type.js";

const bufferOf = ({ buffer, byteOffset, length }: Uint8Array) => Buffer.from(buffer, byteOffset, length);

const quoted = (id?: { readonly sVal?: string }) => quoteString(id?.sVal?.replace(/\0+$/, "") ?? "");

export function cutIdError(key: string): ClusterError {
  const message = `an id in ${key} goes on after a NUL byte, where storaged cuts it: delete or rename it`;
  return new ClusterError(message, "fatal", 0);
}

/** The keys of a page, given as its key columns, that a lookup does not find. */
export async function keysWithoutRows(
  storage: StorageClient,
  host: StorageHost,
  {
    spaceId,
    partition,
    idLength,
    kind,
    schema,
  }: StoredType & Readonly<Record<"spaceId" | "partition" | "idLength", number>>,
  columns: readonly ColumnData[],
): Promise<string[]> {
  const cells = (columns as CellsColumn[]).map(({ values, heap }) => ({
    values: bufferOf(values),
    heap: bufferOf(heap),
  }));
  const edgeType = { iVal: BigInt(schema.id) };
  const keys = Array.from({ length: (cells[0]?.values.length ?? 0) / 8 }, (_, row) => {
    const values = cells.map(({ values, heap }, place) => {
      if (place === 1) return { iVal: values.readBigInt64LE(row * 8) };
      const start = values.readUInt32LE(row * 8);
      return { sVal: heap.toString("latin1", start, start + values.readUInt32LE(row * 8 + 4)).padEnd(idLength, "\0") };
    });
    return { values: kind === "tag" ? values : values.toSpliced(1, 0, edgeType) };
  });
  if (keys.length === 0) return [];
  const wanted = [{ id: schema.id, properties: [...KEY_COLUMNS[kind]] }];
  const items = new Map([[partition, keys]]);
  const { data } = await storage.ask(host, storageService.getProps, { spaceId, items, [`${kind}s`]: wanted });
  // A line ends in EMPTY, or is left out, where there is no row.
  const found = data?.rows.filter(({ values }) => values.at(-1)?.sVal !== undefined) ?? [];
  if (found.length === keys.length) return [];
  const spelled = ({ values }: (typeof found)[number]) => {
    const [near, rank, far] = (kind === "tag" ? [-1] : [0, -2, -1]).map((place) => values.at(place));
    return quoted(near) + (far ? `->${quoted(far)}@${rank?.iVal}` : "");
  };
  const held = new Set(found.map(spelled));
  return keys.map(spelled).filter((key) => !held.has(key));
}
