import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { JobError } from "../../src/base/errors.js";
import { localMachine } from "../../src/load/delivery/local-machine.js";
import { targetDifferences } from "../../src/load/target-differences.js";
import { goldenSnapshot } from "../cluster/recordings.js";
import { flipByte, readyToLoad } from "./ready-to-load.js";

describe("files that do not fit the space", () => {
  const tag = (snapshot) => snapshot.tags.find(({ name }) => name === "expiring");
  const index = (snapshot) => snapshot.indexes.find(({ name }) => name === "by_expiring");
  const made = {
    snapshot: goldenSnapshot("index-types"),
    vertexKeys: false,
    counts: [{ kind: "tag", name: "expiring", written: 1 }],
  };
  const differencesAfter = (change) => {
    const live = { snapshot: goldenSnapshot("index-types"), vertexKeys: false };
    change(live.snapshot, live);
    return targetDifferences(made, live);
  };

  test.each([
    ["the space id is 11 in the files and 12 in", (s) => s.space.id++],
    ["the number of partitions is 3 in the files and 4 in", (s) => s.space.partitions++],
    [
      "the vertex id type is fixed_string(8) in the files and int64 in",
      (s) => Object.assign(s.space.vid, { type: "int64" }),
    ],
    ["is UTC+00:00 in the files and UTC-03:30 in", (s) => Object.assign(s, { utcOffsetSeconds: -12600 })],
    ["is 3.8 in the files and 3.3 in", (s) => Object.assign(s, { serverVersion: "3.3.0" })],
    [
      "use_vertex_key (nebula.enableTagless) is off in the files and on in",
      (_, live) => Object.assign(live, { vertexKeys: true }),
    ],
    ["tag expiring: the id is 15 in the files and 16 in", (s) => tag(s).id++],
    ["tag expiring: the schema version is 0 in the files and 1 in", (s) => tag(s).version++],
    [
      "property 1 is n int64 in the files and n int64 NOT NULL in",
      (s) => Object.assign(tag(s).columns[0], { nullable: false }),
    ],
    ["the TTL is 100 s after born in the files and none in", (s) => delete tag(s).ttl],
    ["tag expiring is not in the cluster", (s) => Object.assign(tag(s), { name: "renamed" })],
    ["index by_expiring is id 35 on (n) in the files and id 36 on (n) in", (s) => index(s).id++],
    [
      "index by_expiring is id 35 on (n) in the files and absent in",
      (s) => s.indexes.splice(s.indexes.indexOf(index(s)), 1),
    ],
    [
      "index more is absent in the files and id 99 on () in",
      (s) => s.indexes.push({ ...index(s), name: "more", id: 99, fields: [] }),
    ],
  ])("%s", (message, change) => {
    expect(differencesAfter(change)).toEqual([expect.stringContaining(message)]);
  });

  test("other types, replicas and patch releases do not matter", () => {
    const change = (snapshot) => {
      snapshot.tags[0].version++;
      snapshot.space.replicas = 3;
      snapshot.serverVersion = "3.8.1";
    };
    expect(differencesAfter(change)).toEqual([]);
  });
});

describe("nothing is touched", () => {
  test("when the schema changed after generation", async () => {
    const { load, state, expectUntouched } = await readyToLoad("ids-string");
    state.snapshot.tags[0].version++;
    await expect(load()).rejects.toThrow(JobError);
    await expect(load()).rejects.toThrow("tag item: the schema version is 0 in the files and 1 in the cluster");
    expectUntouched();
  });

  test.each([
    ["fails its checksum", (file) => flipByte(file)],
    ["bytes, not", (file) => appendFileSync(file, "x")],
    ["is missing", (file) => rmSync(file)],
  ])("when a file %s", async (message, damage) => {
    const { load, output, manifest, expectUntouched } = await readyToLoad("ids-string");
    const file = join(output, manifest.files.at(-1).path);
    damage(file);
    await expect(load()).rejects.toThrow(new RegExp(`${file} .*${message}`));
    expectUntouched();
  });

  test("when a storage host is down", async () => {
    const { load, state, expectUntouched } = await readyToLoad("ids-string", { replicas: 3 });
    state.hosts[2].online = false;
    await expect(load()).rejects.toThrow(`Storage host 127.0.0.1:${state.hosts[2].address.port} is down`);
    expectUntouched();
  });

  test("when the disk has room for the files but not for the server's copy of them", async () => {
    const { load, manifest, expectUntouched } = await readyToLoad("ids-string");
    const freeBytes = manifest.files.reduce((sum, { bytes }) => sum + 2 * bytes, -1);
    const { survey } = localMachine;
    using _ = vi
      .spyOn(localMachine, "survey")
      .mockImplementation(async (...args) => ({ ...(await survey(...args)), freeBytes }));
    await expect(load()).rejects.toThrow("is short of disk");
    expectUntouched();
  });

  test("when the data paths leave a replica out, or are not storaged's", async () => {
    const { load, state, folder, expectUntouched } = await readyToLoad("ids-string", { replicas: 3 });
    const dataPaths = state.hosts.slice(1).flatMap((host) => host.dataPaths);
    await expect(load({}, { dataPaths })).rejects.toThrow(
      "Partition 1 has 3 replicas, and the data paths lead to only 2",
    );
    mkdirSync(join(folder, "empty"));
    await expect(load({}, { dataPaths: [join(folder, "empty")] })).rejects.toThrow(
      /empty\) holds nebula\/\d+, the folder of this space/,
    );
    expectUntouched();
  });

  test("when storaged's data path is relative or unknown", async () => {
    const { load, state, expectUntouched } = await readyToLoad("ids-string");
    state.hosts[0].reportedDataPath = "data/storage";
    await expect(load()).rejects.toThrow(
      "has the relative data_path data/storage. Give its folders in nebula.load.dataPaths",
    );
    await expect(load({}, { httpPorts: undefined })).rejects.toThrow("does not tell its data_path");
    expectUntouched();
  });
});

describe("consent", () => {
  test("is needed to load twice, and to load over indexed data, and both are asked for at once", async () => {
    const { load } = await readyToLoad("index-types");
    await load();
    await expect(load()).rejects.toThrow(
      /--allow-reload[\s\S]*tag loose has an index and already has data.*--allow-existing-data/,
    );
    await expect(load({ allowReload: true, stats: false })).rejects.toThrow(
      "edge rel has an index and already has data",
    );
    await expect(load({ allowExistingData: true })).rejects.toThrow("--allow-reload");
    const { types } = await load({ allowReload: true, allowExistingData: true });
    expect(types.find(({ name }) => name === "rel")).toMatchObject({
      before: types.at(-1).written,
      after: types.at(-1).written,
    });
  });

  test("is not needed for data without an index, nor for the same output in another cluster", async () => {
    const { load, output } = await readyToLoad("ids-string");
    await load();
    const other = await readyToLoad("ids-string");
    writeFileSync(join(other.output, "receipts.json"), readFileSync(join(output, "receipts.json")));
    await other.load();
    expect(JSON.parse(readFileSync(join(other.output, "receipts.json"), "utf8")).receipts).toHaveLength(2);
    rmSync(join(output, "receipts.json"));
    expect((await load()).types[0].before).toBeGreaterThan(0);
  });

  test("to load the same rows again removes no index entry", async () => {
    const { load, warnings, expectAllPairs } = await readyToLoad("index-types");
    expect((await load({ allowExistingData: true })).topUp).toBeUndefined();
    const { topUp } = await load({ allowExistingData: true, allowReload: true });
    expect([topUp.oldRows > 0, topUp.entriesRemoved, warnings]).toEqual([true, 0, []]);
    await expectAllPairs();
  });

  test("is needed for the same rows in files that were made anew, and not for other rows", async () => {
    const { load, output } = await readyToLoad("ids-string");
    await load();
    async function loadAnew(edit) {
      const made = await readyToLoad("ids-string", { edit });
      writeFileSync(join(made.output, "receipts.json"), readFileSync(join(output, "receipts.json")));
      return load({}, {}, made.output);
    }
    await expect(loadAnew(() => {})).rejects.toThrow("--allow-reload");
    const { types } = await loadAnew((folder) => appendFileSync(join(folder, "item1.csv"), "another,label\n"));
    expect(types[0].after).toBe(types[0].before + 1);
  });

  test("given to one cluster does not pass to another whose metad has the same name", async () => {
    const [first, twin] = [await readyToLoad("index-types"), await readyToLoad("index-types")];
    for (const { state } of [first, twin]) state.metadName = { host: "metad", port: 9559 };
    await twin.load();
    first.state.failingJobs.add("INGEST");
    await expect(first.load()).rejects.toThrow("FAILED");
    // The twin's rows are not what that unfinished load left.
    await expect(twin.load({}, {}, first.output)).rejects.toThrow("--allow-existing-data");
    first.state.failingJobs.clear();
    await first.load();

    const empty = await readyToLoad("index-types");
    empty.state.metadName = first.state.metadName;
    await empty.load({}, {}, first.output);
    await expect(first.load({}, {}, first.output)).rejects.toThrow("--allow-reload");
  });

  test("is needed for a run with rejected rows, unless the job has error.max", async () => {
    const edit = (folder) => appendFileSync(join(folder, "item1.csv"), "an id that is far too long,label\n");
    const { load, expectUntouched, settings } = await readyToLoad("ids-string", { edit });
    await expect(load()).rejects.toThrow("rejected 1 of its rows");
    expectUntouched();
    expect((await load({ allowRejects: true })).rejected).toBe(1);
    Object.assign(settings.error, { max: 5 });
    expect((await load({ allowReload: true })).rejected).toBe(1);
  });

  test("a receipt that cannot be read is not taken for none", async () => {
    const { load, output } = await readyToLoad("ids-string");
    writeFileSync(join(output, "receipts.json"), '{"format": 2}');
    await expect(load()).rejects.toThrow("it has format 2");
  });
});

test("full-text listeners get a warning", async () => {
  const { load, state, warnings } = await readyToLoad("ids-string");
  state.listeners.push({ host: "listener", port: 9789 });
  state.fullTextTags.push("item");
  await load();
  expect(warnings).toEqual([expect.stringContaining("REBUILD FULLTEXT INDEX")]);
});
