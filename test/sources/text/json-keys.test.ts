import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readJob } from "../../../src/dialects/exchange/read-job.js";
import { findFiles } from "../../../src/files/find-files.js";
import { storeFor } from "../../../src/files/store-for.js";
import { jsonKeysOf } from "../../../src/sources/json/init/row-keys.js";
import { withFormat } from "../../../src/sources/open-source.js";
import { TextFile } from "../../../src/sources/text/text-file.js";
import { folderWith, jobOf } from "../../support/jobs.js";
import { loadText } from "../../support/text-jobs.js";

async function keysIn(data) {
  const folder = folderWith({ data });
  const tags = [{ name: "t", type: { source: "json", sink: "sst" }, path: folder, vertex: "id", fields: [] }];
  const { job } = await readJob(jobOf({ tags }), { cwd: folder });
  const store = await storeFor(folder, job);
  const [file] = await findFiles(folder, store);
  const text = await TextFile.open(file, store, { entry: withFormat(job.entries[0]), columns: [] });
  return jsonKeysOf(text, new AbortController().signal, 100).finally(() => text.bytes.close());
}

test("the keys of any rows are found in the order in which they first come", async () => {
  const row = fc.dictionary(fc.string({ unit: "grapheme", maxLength: 4 }), fc.jsonValue({ maxDepth: 2 }), {
    maxKeys: 4,
  });
  const property = fc.asyncProperty(fc.array(row), async (rows) => {
    const json = JSON.stringify(rows, null, 1).replaceAll('": ', '" : ');
    expect(await keysIn(json)).toEqual([...new Set(JSON.parse(json).flatMap(Object.keys))]);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test.each([
  ["plain", (text) => text],
  ["packed", gzipSync],
])("keys are found after a long row and a bad one, in a %s file", async (_, pack) => {
  const text = `{"a":1}\n{"long":"${"x".repeat(9 << 20)}"}\n{"bad":\n{"last":{"inner":1}}`;
  expect(await keysIn(pack(text))).toEqual(["a", "long", "last"]);
});

test.each([
  ["user_name", "userName"],
  ["adress", "address"],
  ["nmae", "name"],
])("%s, which no row has, is not loaded as NULL where the rows have %s", async (name, key) => {
  const [row, keys] = [`{"id":"a","${key}":"x"}\n`, { json: true, properties: `${name} string` }];
  await expect(loadText(row, keys)).rejects.toThrow(`no row has the key "${name}": did you mean "${key}"?`);
  const late = await loadText({ a: row, b: `${row.repeat(30_000)}{"id":"b","${name}":"y"}` }, keys);
  expect(late.rows.flat()).toEqual(["a", null, "b", "y"]);
});

test("an optional key may be missing from all rows", async () => {
  const properties = "phone2 string, lat string, note string, notes string";
  const { rows, warnings } = await loadText('{"id":"a","phone1":"1","alt":"2","note":"3"}', { json: true, properties });
  expect([rows, warnings.length]).toEqual([[["a", null, null, "3", null]], 3]);
});
