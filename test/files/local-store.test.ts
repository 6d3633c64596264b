import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { JobError } from "../../src/base/errors.js";
import { localStore } from "../../src/files/local-store.js";
import { storeFor } from "../../src/files/store-for.js";
import { folderWith } from "../support/jobs.js";
import { itBehavesAsAStore } from "./store-contract.js";

const root = fs.mkdtempSync(path.join(os.tmpdir(), "local-store-"));
afterAll(() => fs.rmSync(root, { recursive: true }));

describe("the local store", () => {
  itBehavesAsAStore(async () => ({ store: await storeFor(`file://${root}`, { s3: {} }), root }));
});

it.each([
  ["gs://bucket/a.csv", /gs:\/\/ locations are not supported/],
  ["file://data/a.csv", /starts with file:\/\/\//],
  ["s3a://key:secret@bucket/a.csv", /^A s3a:\/\/ location must not hold a user name or a key.$/],
])("has no store for %s", async (location, message) => {
  await expect(storeFor(location, { s3: {} })).rejects.toThrow(message);
  await expect(storeFor(location, { s3: {} })).rejects.toThrow(JobError);
});

it("lists each of many files just as it describes one", async () => {
  const names = Array.from({ length: 2100 }, (_, at) => `${["é", "\ufffd", "😀", '"'][at % 4]}${at}`);
  const root = folderWith({ ...Object.fromEntries(names.map((name) => [name, name])), "sub/x": "" });
  const inOrder = [...names, "sub"].sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  expect(await localStore.list(root)).toEqual(
    await Promise.all(inOrder.map((name) => localStore.stat(`${root}/${name}`))),
  );
});
