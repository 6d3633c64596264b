import path from "node:path";
import { expect, test } from "vitest";
import { findFiles } from "../../src/files/find-files.js";
import { localStore } from "../../src/files/local-store.js";
import { folderWith } from "../support/jobs.js";

const empty = (...names: string[]) => Object.fromEntries(names.map((name) => [name, ""]));
const commit = (version: number, ...actions: object[]) => ({
  [`_delta_log/${String(version).padStart(20, "0")}.json`]: actions.map((one) => JSON.stringify(one)).join("\n"),
});
const [add, remove] = [{ add: { deletionVector: null } }, { remove: {} }];
const two = empty("p=1/a.parquet", "p=2/b.parquet");
const checkpoint = (numOfAddFiles?: number) => ({
  "_delta_log/_last_checkpoint": JSON.stringify({ version: 10, numOfAddFiles }),
  ...commit(10, add),
  ...commit(11, add),
});
const iceberg = (files: number, deletes = 0, name = "n") => ({
  ...empty("data/p=1/a.parquet", "data/p=2/b.parquet"),
  "metadata/v9.metadata.json": "{}",
  "metadata/v10.metadata.json": JSON.stringify({
    "current-snapshot-id": 7,
    snapshots: [{ "snapshot-id": 7, summary: { "total-data-files": `${files}`, "total-delete-files": `${deletes}` } }],
    schemas: [{ fields: [{ id: 1, name: "n" }] }, { fields: [{ id: 1, name }] }],
  }),
});
const hudi = (second: string, ...timeline: string[]) =>
  empty("p=1/g-0_1-2-3_01.parquet", `p=1/${second}-0_1-2-3_02.parquet`, ...timeline.map((name) => `.hoodie/${name}`));
/** As pypaimon 2.1 lays a table out. */
const paimon = (bucket: string) =>
  empty(`p=1/${bucket}/data-a-0.parquet`, `p=1/${bucket}/data-b-0.parquet`, "schema/schema-0", "snapshot/snapshot-1");

async function found(files: Record<string, string>, pattern = ""): Promise<string[]> {
  const root = folderWith(files);
  return (await findFiles(`${root}/${pattern}`, localStore)).map(({ location }) => path.relative(root, location));
}

test.each([
  ["Delta", { ...two, ...commit(0, add), ...commit(1, remove, add) }],
  ["Delta", { ...two, ...commit(0, add) }],
  ["Delta", { ...two, ...commit(0, add, { add: { deletionVector: { storageType: "i" } } }) }],
  ["Delta", { ...two, ...commit(0, add, add, { metaData: { configuration: { "delta.columnMapping.mode": "id" } } }) }],
  ["Delta", { ...two, ...checkpoint(0) }],
  ["Delta", { ...two, ...checkpoint() }],
  ["Iceberg", iceberg(1)],
  ["Iceberg", iceberg(2, 1)],
  ["Iceberg", iceberg(2, 0, "renamed")],
  ["Iceberg", { ...iceberg(2), "metadata/v11.gz.metadata.json": "\x1f" }],
  ["Hudi", hudi("g", "01.commit", "02.commit")],
  ["Hudi", hudi("h", "01.commit", "02.inflight")],
  ["Hudi", hudi("h", "01.commit", "02.replacecommit")],
  ["Hudi", hudi("h", "timeline/01_03.deltacommit")],
  ["Paimon", paimon("bucket-0")],
  ["Paimon", paimon("bucket-postpone")],
  ["ACID", empty("p=1/base_0000005/0.csv", "p=1/base_0000009_v0000012/0.csv")],
  ["ACID", empty("p=1/base_0000005/0.json", "p=1/000000_0")],
  ["ACID", empty("p=1/delta_0000001_0000001_0000/000000_0")],
  ["ACID", empty("p=1/delta_12345678_12345678_0000/000000_0")],
])("a table whose files are not its rows is refused, however the path leads there: %s %#", async (format, files) => {
  const data = format === "Iceberg" ? "data/" : "";
  for (const pattern of ["", "*", `${data}p=1`, `${data}p=1/*`])
    await expect(found(files, pattern)).rejects.toThrow(new RegExp(`${format}.* table, whose files may hold deleted`));
  const [first = ""] = Object.keys(files);
  expect(await found(files, first)).toEqual([first]);
});

test.each([
  [{ ...two, ...commit(0, add), ...commit(1, add) }, ""],
  [{ ...two, ...commit(0, add, add), ...commit(1, remove, add) }, "*/*.parquet"],
  [{ ...two, ...checkpoint(1) }, ""],
  [iceberg(2), "data"],
  [empty("data/a.parquet", "data/b.parquet", "metadata/notes.metadata.json"), "data"],
  [hudi("h", "01.inflight", "01.commit", "timeline/02.inflight", "timeline/02_03.commit"), ""],
  [empty("bucket-0/a.csv", "bucket-1/a.csv", "schema/people.ngql"), "bucket-*"],
  [empty("p=1/base_0000005/0", "p=2/base_0000007/0"), ""],
  [empty("delta_0000001_0000001_0000/0", "delta_0000002_0000002_0000/0"), "delta_*"],
  [empty("base_20240101/a.csv", "delta_20240101_20240131/a.csv"), ""],
])("a folder whose files all count is read: %#", async (files, pattern) => {
  expect(await found(files, pattern)).toHaveLength(2);
});

test("of a Spark stream's output, only what it has committed is read", async () => {
  const batch = (...names: string[]) => ["v1", ...names.map((name) => `{"path":"hdfs://old/p=1/${name}"}`)].join("\n");
  const log = { "_spark_metadata/9.compact": batch("a.csv", "b.csv"), "_spark_metadata/10": batch("d.csv") };
  const files = empty(...["a", "b", "c", "d"].map((name) => `p=1/${name}.csv`));
  expect(await found({ ...files, ...log })).toEqual(["p=1/a.csv", "p=1/b.csv", "p=1/d.csv"]);
});
