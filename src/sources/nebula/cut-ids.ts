// A scan cuts a string id at its first NUL byte, and gives no sign of that. But the id that is left has no row.
import { ClusterError } from "../../cluster/cluster-error.js";
import type { StorageHost } from "../../cluster/placement.js";
import type { StorageClient } from "../../cluster/storage-client.js";
import { getPropsBy, row } from "../../cluster/storage-service.js";
import { Writer } from "../../cluster/thrift/bytes.js";
import { type Codec, i8, i32, list } from "../../cluster/thrift/codec.js";
import type { CellsColumn, ColumnData } from "../../native/column-batch.js";
import { quoteString } from "../../space/quote.js";
import { KEY_COLUMNS, type StoredType } from "../stored/stored-type.js";

/** In a row of Thrift's binary protocol: where its first id starts, where its rank does less that id, and its last bytes. */
const [FIRST_ID_AT, RANK_AT, STOPS] = [15, 31, 2];

interface Keys {
  readonly count: number;
  readonly bytes: Buffer;
}

/** Rows that are already Thrift. An object for each value would take longer than all the rest of a copy. */
const keyRows: Codec<Keys> = {
  type: list(row).type,
  write(writer, { count, bytes }) {
    i8.write(writer, row.type);
    i32.write(writer, count);
    writer.bytes(bytes);
  },
  read() {
    throw new TypeError("keys are only written");
  },
};
const getProps = getPropsBy(keyRows);

const bufferOf = ({ buffer, byteOffset, length }: Uint8Array) => Buffer.from(buffer, byteOffset, length);

export function cutIdError(key: string): ClusterError {
  const message = `an id in ${key} goes on after a NUL byte, where storaged cuts it: delete or rename it`;
  return new ClusterError(message, "fatal", 0);
}

type Place = StoredType & Readonly<Record<"spaceId" | "partition" | "idLength", number>>;

/** The first key of a page, given as its key columns, that a lookup does not find. */
export async function keyWithoutRow(
  storage: StorageClient,
  host: StorageHost,
  place: Place,
  columns: readonly ColumnData[],
): Promise<string | undefined> {
  const { spaceId, partition, idLength, kind, schema } = place;
  const [near, rank, far] = (columns as CellsColumn[]).map(({ values, heap }) => {
    const [cells, text] = [bufferOf(values), bufferOf(heap).toString("latin1")];
    const idAt = (row: number, start = cells.readUInt32LE(row * 8)) =>
      text.slice(start, start + cells.readUInt32LE(row * 8 + 4));
    return { count: cells.length / 8, idAt, numberAt: (row: number) => cells.readBigInt64LE(row * 8) };
  });
  if (!near?.count) return undefined;

  // Each row is the same but for its ids, which are padded, and its rank.
  const id = { sVal: "\0".repeat(idLength) };
  const writer = new Writer();
  row.write(writer, { values: far ? [id, { iVal: BigInt(schema.id) }, { iVal: 0n }, id] : [id] });
  writer.flush();
  const bytes = Buffer.alloc(near.count * writer.size, Buffer.concat(writer.pieces));
  for (let at = 0; at < near.count; at++) {
    const [start, end] = [at * writer.size, (at + 1) * writer.size];
    bytes.write(near.idAt(at), start + FIRST_ID_AT, "latin1");
    if (rank) bytes.writeBigInt64BE(rank.numberAt(at), start + idLength + RANK_AT);
    if (far) bytes.write(far.idAt(at), end - idLength - STOPS, "latin1");
  }
  const { data } = await storage.ask(host, getProps, {
    spaceId,
    items: new Map([[partition, { count: near.count, bytes }]]),
    [`${kind}s`]: [{ id: schema.id, properties: KEY_COLUMNS[kind].slice(-1) }],
  });
  // A line ends in EMPTY, or is left out, where there is no row.
  for (let at = 0; at < near.count; at++) {
    if (data?.rows[at]?.values.at(-1)?.sVal === (far ?? near).idAt(at)) continue;
    return quoteString(near.idAt(at)) + (far ? `->${quoteString(far.idAt(at))}@${rank?.numberAt(at)}` : "");
  }
  return undefined;
}
