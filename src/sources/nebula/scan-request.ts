import { ClusterError } from "../../cluster/cluster-error.js";
import type { StorageHost } from "../../cluster/placement.js";
import type { StorageClient } from "../../cluster/storage-client.js";
import { outcome, storageService, storageServiceOfVersion2 } from "../../cluster/storage-service.js";
import { type Codec, i32, latin1, list, map, struct, text } from "../../cluster/thrift/codec.js";
import { addon } from "../../native/addon.js";
import type { ColumnBatch } from "../../native/column-batch.js";
import type { Key } from "../../native/types.js";
import { quoteString } from "../../space/quote.js";
import { type Column, type ColumnType, type Snapshot, versionAtLeast } from "../../space/space.js";
import type { SourceRequest } from "../batch-source.js";
import { KEY_COLUMNS, type StoredType } from "../stored/stored-type.js";
import { entryError } from "../wanted-columns.js";
import { cutIdError, keyWithoutRow } from "./cut-ids.js";

/** Where a scan stands. It holds at any replica. */
export interface Position {
  readonly partition: number;
  readonly cursor: Key;
  /** That of the row before, as the native core spells it. */
  readonly lastKey: Key;
}

export interface Page {
  readonly batch: ColumnBatch;
  readonly bytes: number;
  /** Unset after the partition's last row. */
  readonly next?: Position;
}

/** Asks one host, which refuses unless it leads the partition. */
export type PageRequest = (storage: StorageClient, host: StorageHost, from: Position, limit: number) => Promise<Page>;

/** Asked for a property of such a name, storaged gives a part of the key instead. */
const KEY_PARTS = { tag: ["_vid", "_tag"], edge: ["_src", "_type", "_rank", "_dst"] };

type Layout = Omit<Parameters<ReturnType<typeof addon>["scannedCells"]>[0], "bytes">;

/** A reply's table, with its rows made into cells by the native core rather than into an object for each value. */
function tableOf(layout: Layout) {
  const rows: Codec<ReturnType<ReturnType<typeof addon>["scannedCells"]>> = {
    type: list(text).type,
    read(reader) {
      const { buffer, byteOffset } = reader.bytes(0);
      const cells = addon().scannedCells({ ...layout, bytes: new Uint8Array(buffer, byteOffset, reader.remaining) });
      reader.bytes(cells.size);
      return cells;
    },
    write() {
      throw new TypeError("a scan's rows are only read");
    },
  };
  return struct({ names: [1, list(text), "optional"], rows: [2, rows] });
}

const cursors = map(i32, struct({ key: [1, latin1, "optional"] }));

export function pageRequests(
  request: SourceRequest,
  { id: spaceId, vid }: Snapshot["space"],
  serverVersion: string,
  stored: StoredType,
): PageRequest {
  const { kind, schema, wanted } = stored;
  const keyColumns = KEY_COLUMNS[kind];
  const places = [...new Set([...keyColumns.keys(), ...wanted])];
  const columns = places.slice(keyColumns.length).map((place) => schema.columns[place - keyColumns.length] as Column);
  const hidden = columns.find(({ name }) => KEY_PARTS[kind].includes(name));
  if (hidden) throw entryError(request, `storaged cannot give a property named ${hidden.name}: leave it out`);

  const isVersion3 = versionAtLeast(serverVersion, 3, 0);
  // From 3.0, a vertex's id also comes unasked.
  const unasked = isVersion3 && kind === "tag" ? 1 : 0;
  const keyWidth = unasked + keyColumns.length;
  const checked = vid.type === "int64" ? [] : [...keyColumns.keys()];
  const layout = {
    types: [...Array<ColumnType>(keyWidth).fill("int64"), ...columns.map(({ type }) => type)],
    keyWidth,
    wanted: [...wanted, ...checked].map((place) => unasked + places.indexOf(place)),
  };
  const type = { id: schema.id, properties: [...keyColumns, ...columns.map(({ name }) => name)] };
  const name = kind === "tag" ? "scanVertex" : "scanEdge";

  async function ask(
    storage: StorageClient,
    host: StorageHost,
    { partition, cursor, lastKey }: Position,
    rows: number,
  ) {
    const reply = { outcome: [1, outcome], table: [2, tableOf({ ...layout, lastKey }), "optional"] } as const;
    const common = { spaceId, limit: BigInt(rows), fromFollower: false };
    if (!isVersion3) {
      const result = struct({ ...reply, key: [4, latin1, "optional"] });
      const method = { ...storageServiceOfVersion2[name], result };
      const { table, key } = await storage.ask(host, method, { ...common, partition, cursor, type });
      return { table, after: { key } };
    }
    const method = { ...storageService[name], result: struct({ ...reply, cursors: [3, cursors, "optional"] }) };
    const from = new Map([[partition, { key: cursor }]]);
    const answer = await storage.ask(host, method, { ...common, cursors: from, types: [type] });
    // A host that lacks the tag or a property reports success and no rows. Only the names of the columns give it away.
    const isKnown = answer.table?.names?.at(-1)?.startsWith(`${schema.name}.`) ?? true;
    return { table: isKnown ? answer.table : undefined, after: answer.cursors?.get(partition) };
  }

  return async function page(storage, host, from, limit, suspect?: string): Promise<Page> {
    const { table, after } = await ask(storage, host, from, limit);
    if (table === undefined || after === undefined) {
      const message = `storaged ${host.name} does not know ${kind} ${schema.name} as metad described it. Has its schema changed?`;
      throw new ClusterError(message, "retryable", 0);
    }
    const { batch, size, lastKey, cutId } = table.rows;
    if (cutId !== undefined) throw cutIdError(quoteString(cutId));
    const place = { ...stored, spaceId, partition: from.partition, idLength: vid.length };
    const absent = await keyWithoutRow(storage, host, place, batch.columns.slice(wanted.length));
    if (absent !== undefined && absent === suspect) throw cutIdError(absent);
    // A row may just have expired, and the next scan then lacks it too.
    if (absent !== undefined) return page(storage, host, from, limit, absent);
    const next = after.key ? { ...from, cursor: after.key, lastKey } : undefined;
    return { batch: { ...batch, columns: batch.columns.slice(0, wanted.length) }, bytes: size, next };
  };
}
