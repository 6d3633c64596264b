import { valueWith } from "./graph-service.js";
import { bool, type Codec, type Decoded, i32, i64, latin1, list, map, struct, text } from "./thrift/codec.js";

// The parts of storage.thrift that we use.

export const outcome = struct({ failures: [1, list(struct({ code: [1, i32], partition: [2, i32] }))] });

/** What every reply of the data port holds. */
export interface StorageReply {
  readonly outcome: Decoded<typeof outcome>;
}

const method = <Request, Result>(name: string, request: Codec<Request>, result: Codec<Result>) => ({
  name,
  arguments: struct({ request: [1, request] }),
  result,
});

/** A string has one character a byte, as a key has: a stored one need not be UTF-8, and an integer id is sent as its bytes. */
const value = valueWith(latin1);
export const row = struct({ values: [1, list(value)] });
const rows = struct({ rows: [2, list(row)] });

/** A tag's id, or an edge type's, negative for incoming edges. */
const wanted = struct({ id: [1, i32], properties: [2, list(text)] });
export type WantedType = Decoded<typeof wanted>;

/** A cursor is the key at which a page starts. */
const cursors = map(i32, struct({ key: [1, latin1, "optional"] }));

const scan = (name: string) =>
  method(
    name,
    struct({
      spaceId: [1, i32],
      cursors: [2, cursors],
      types: [3, list(wanted)],
      limit: [4, i64],
      fromFollower: [9, bool],
    }),
    struct({ outcome: [1, outcome], data: [2, rows, "optional"], cursors: [3, cursors, "optional"] }),
  );

/** 2.6 reads one type of one partition a call. */
const scanOfVersion2 = (name: string) =>
  method(
    name,
    struct({
      spaceId: [1, i32],
      partition: [2, i32],
      cursor: [3, latin1],
      type: [4, wanted],
      limit: [5, i64],
      fromFollower: [10, bool],
    }),
    struct({ outcome: [1, outcome], data: [2, rows, "optional"], next: [4, latin1, "optional"] }),
  );

const done = struct({ outcome: [1, outcome] });
const keys = { spaceId: [1, i32], keys: [2, map(i32, list(text))] } as const;

const byPartition = <Item>(item: Codec<Item>) => ({ spaceId: [1, i32], items: [2, map(i32, list(item))] }) as const;
const edgeKey = struct({ source: [1, value], type: [2, i32], rank: [3, i64], target: [4, value] });

/** `keyList` writes the keys of one partition, as a list of rows. */
export const getPropsBy = <Keys>(keyList: Codec<Keys>) =>
  method(
    "getProps",
    struct({
      spaceId: [1, i32],
      items: [2, map(i32, keyList)],
      tags: [3, list(wanted), "optional"],
      edges: [4, list(wanted), "optional"],
    }),
    struct({ outcome: [1, outcome], data: [2, rows, "optional"] }),
  );

/** `get`, `put` and `remove` came with 3.0. Their keys are of a kind of their own, which no query sees. */
export const storageService = {
  scanVertex: scan("scanVertex"),
  scanEdge: scan("scanEdge"),
  getProps: getPropsBy(list(row)),
  addVertices: method(
    "addVertices",
    struct({
      ...byPartition(struct({ id: [1, value], tags: [2, list(struct({ id: [1, i32], values: [2, list(value)] }))] })),
      properties: [3, map(i32, list(text))],
    }),
    done,
  ),
  addEdges: method(
    "addEdges",
    struct({ ...byPartition(struct({ key: [1, edgeKey], values: [2, list(value)] })), properties: [3, list(text)] }),
    done,
  ),
  deleteTags: method("deleteTags", struct(byPartition(struct({ id: [1, value], tags: [2, list(i32)] }))), done),
  deleteEdges: method("deleteEdges", struct(byPartition(edgeKey)), done),
  get: method(
    "get",
    struct({ ...keys, mayLack: [3, bool] }),
    struct({ outcome: [1, outcome], values: [2, map(text, text), "optional"] }),
  ),
  put: method(
    "put",
    struct({ spaceId: [1, i32], pairs: [2, map(i32, list(struct({ key: [1, text], value: [2, text] })))] }),
    done,
  ),
  remove: method("remove", struct(keys), done),
};

export const storageServiceOfVersion2 = {
  scanVertex: scanOfVersion2("scanVertex"),
  scanEdge: scanOfVersion2("scanEdge"),
};

const checkpoint = struct({ spaceIds: [1, list(i32)], name: [2, text] });

/** On the port below the data port, as it is from 3.1. */
export const adminService = {
  createCheckpoint: method(
    "createCheckpoint",
    checkpoint,
    struct({ code: [1, i32], made: [2, list(struct({ spaceId: [1, i32] })), "optional"] }),
  ),
  dropCheckpoint: method("dropCheckpoint", checkpoint, struct({ code: [1, i32] })),
};
