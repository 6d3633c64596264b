import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { readTarget } from "../../src/job/read-target.js";
import { checkLoad, type LoadOptions, loadOutput } from "../../src/load/load-output.js";
import { checkReplicas } from "../../src/load/replicas/check-replicas.js";
import type { IndexedType } from "../../src/load/top-up/indexed-type.js";
import { valueReader } from "../../src/load/top-up/stored-values.js";
import { openJob } from "../../src/run/open-job.js";
import { goldenSnapshot, listening } from "../cluster/recordings.js";
import { expectedPairs, folderWith, GOLDEN, runIn, startCli } from "../support/jobs.js";
import { startStandIn } from "../support/stand-in.js";
import { linesOn } from "../support/stand-in-storage.js";
import { rowOf, typesOf } from "../support/stand-in-writes.js";
import { history, historyJob, SCHEMA } from "../support/top-up-history.js";
import { filesToIngest } from "./ready-to-load.js";

const PLAIN = ["person", "knows"];

/** Two stand-in clusters, one of which is sent nGQL and the other SST files. */
async function twins({ names = undefined, replicas = 1, serverVersion = "3.8.0", vertexKeys = false, seed = 1 } = {}) {
  const job = historyJob(names);
  const folder = folderWith({ "schema.ngql": SCHEMA, "job.conf": JSON.stringify(job) });
  const set = [`nebula.serverVersion=${serverVersion}`, ...(vertexKeys ? ["nebula.enableTagless=true"] : [])];
  const nextDay = history(seed, 30, 16);
  const write = (files: Record<string, string>) => {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  };
  write(nextDay());
  const target = await readTarget((await openJob(job, { cwd: folder, set })).job);
  const [byNgql, bySst] = await Promise.all(
    [1, replicas].map((replicas) =>
      startStandIn({ ...target, snapshot: { ...target.snapshot, space: { ...target.snapshot.space, replicas } } }),
    ),
  );
  onTestFinished(() => Promise.all([byNgql.close(), bySst.close()]));
  write({ "ngql.conf": `include "job.conf"\n${byNgql.conf}`, "sst.conf": `include "job.conf"\n${bySst.conf}` });
  const output = join(folder, "out");
  const loading = bySst.job({ output });
  const flags = { allowExistingData: true, protect: false };
  return {
    ...bySst,
    folder,
    output,
    /** Sends the day by nGQL, and makes its SST files. */
    async day(files = nextDay()) {
      write(files);
      await runIn(folder, "ngql.conf", { set, sink: "client", threads: 1 });
      await runIn(folder, "job.conf", { set, threads: 1, replace: true });
    },
    load: (more: LoadOptions = {}, route = {}) =>
      loadOutput(bySst.job({ output, load: { ...bySst.settings.load, ...route } }), { ...flags, ...more }, listening()),
    dryLoad: () => checkLoad(loading, flags, listening()),
    check: () => checkReplicas(output, loading, listening()),
    async expectEqual() {
      const expected = await linesOn(byNgql.state.hosts[0]);
      expect(expected.some((line) => line.startsWith("03"))).toBe(true);
      for (const host of bySst.state.hosts) expect(await linesOn(host)).toEqual(expected);
      expect(filesToIngest(bySst.state)).toEqual([]);
    },
  };
}

/** The second day's files are ready to be loaded over the first's. */
async function secondDay(options = {}) {
  const graph = await twins({ names: PLAIN, ...options });
  await graph.day();
  await graph.load();
  await graph.day();
  return graph;
}

test("a random history leaves what nGQL leaves, with shapes and expired rows", async () => {
  const graph = await twins({ vertexKeys: true });
  for (let day = 0; day < 3; day++) {
    await graph.day();
    const { topUp, sample, rebuiltIndexes } = await graph.load();
    await graph.expectEqual();
    if (day === 0) continue;
    expect(Math.min(topUp.entriesRemoved, topUp.rowsSent, sample.deleted, sample.formerValues)).toBeGreaterThan(0);
    expect(rebuiltIndexes).toEqual([]);
  }
});

test("plain rows go by INGEST alone; a dry load changes nothing, and check follows the tombstones", async () => {
  const graph = await secondDay();
  const writes = graph.state.writes;
  const planned = await graph.dryLoad();
  expect([graph.state.writes, filesToIngest(graph.state)]).toEqual([writes, []]);
  expect((await graph.check()).examples.join()).toContain("is still there, although the files delete it");
  await expect(graph.load({ allowExistingData: false })).rejects.toThrow("nobody else writes those rows meanwhile");
  const { topUp, types } = await graph.load();
  expect([topUp, graph.state.sentRows]).toEqual([planned.topUp, 0]);
  expect(types.find(({ name }) => name === "knows")).toMatchObject({ isTopUp: true, deleted: expect.any(Number) });
  await graph.expectEqual();
  expect((await graph.check()).ok).toBe(true);
});

describe("with three replicas, a load that reached only some partitions of some replicas", () => {
  async function halfLoaded() {
    const graph = await secondDay({ replicas: 3 });
    const [leader, follower] = graph.state.hosts;
    [leader.ingestFailsAt, follower.ingestFailsAt] = [3, 2];
    await expect(graph.load()).rejects.toThrow("ended as FAILED");
    for (const host of [leader, follower]) host.ingestFailsAt = Number.POSITIVE_INFINITY;
    return graph;
  }

  test("can be run again, even with no trace of it in receipts or jobs", async () => {
    const graph = await halfLoaded();
    rmSync(join(graph.output, "receipts.json"));
    graph.state.jobsForgottenUpTo = Number.POSITIVE_INFINITY;
    await graph.load();
    await graph.expectEqual();
  });

  test("can be followed by other files for the same keys", async () => {
    const graph = await halfLoaded();
    const changed = (name) => readFileSync(join(graph.folder, name), "utf8").replaceAll(",7,", ",8,");
    await graph.day({ "person.csv": changed("person.csv"), "knows.csv": changed("knows.csv") });
    await graph.load();
    await graph.expectEqual();
  });
});

test("a load that is killed with its files in place can be run again, with no flag", async () => {
  const graph = await secondDay();
  const { writes } = graph.state;
  const { child, done } = startCli(graph.folder, ["load", "-c", "sst.conf", "--allow-existing-data", "--no-protect"]);
  graph.state.onStatement = (statement) => {
    if (!statement.endsWith("INGEST")) return undefined;
    graph.state.hosts[0].ingestFailsAt = 2;
    child.kill("SIGKILL");
  };
  expect((await done).signal).toBe("SIGKILL");
  await expect.poll(() => graph.state.writes, { timeout: 20_000 }).toBeGreaterThan(writes);
  expect(filesToIngest(graph.state).join()).toContain("-stale-");
  graph.state.onStatement = undefined;
  graph.state.hosts[0].ingestFailsAt = Number.POSITIVE_INFINITY;
  await graph.load({ allowExistingData: false });
  await graph.expectEqual();
});

test("the tombstones also go through a command", async () => {
  const graph = await secondDay();
  const { via, topUp } = await graph.load({}, { via: "exec", exec: { command: ["env"], pods: {} } });
  expect([via, topUp.entriesRemoved > 0]).toEqual(["exec", true]);
  await graph.expectEqual();
});

test.each([
  [/-stale-/, /has stale index entries:\n.* is still found by LOOKUP[\s\S]*DROP TAG INDEX/],
  [/-edge-/, /edge knows .* is still there, although the files delete it/],
])("the proof notices if the files %s were not ingested", async (lost, message) => {
  const graph = await secondDay();
  graph.state.onStatement = (statement) => {
    if (statement.endsWith("INGEST")) for (const file of filesToIngest(graph.state)) if (lost.test(file)) rmSync(file);
  };
  await expect(graph.load({ stats: false })).rejects.toThrow(message);
});

test("a server that ingests file by file is sent the rows whose entries change", async () => {
  const graph = await secondDay({ serverVersion: "3.0.2" });
  expect((await graph.load()).topUp).toMatchObject({ entriesRemoved: 0, rowsSent: graph.state.sentRows });
  await graph.expectEqual();
});

test("every change to a type with a full-text index passes through the Raft log", async () => {
  const graph = await secondDay();
  graph.state.listeners.push({ host: "listener", port: 9789 });
  graph.state.fullTextTags.push("person");
  const { written, deleted } = (await graph.load()).types.find(({ name }) => name === "person");
  expect(graph.state.sentRows).toBe(written + deleted);
  await graph.expectEqual();
});

test("a small top-up of a large space does not count it, and a tag that the deletes would miss is refused", async () => {
  const graph = await secondDay();
  const { snapshot } = graph.state;
  graph.state.snapshot = { ...snapshot, tags: [...snapshot.tags, { name: "later", id: 99, version: 0, columns: [] }] };
  await expect(graph.load()).rejects.toThrow("tag later is only in the cluster");
  graph.state.snapshot = snapshot;
  graph.state.statements.length = 0;
  graph.state.onStatement = (statement) =>
    statement === "SHOW STATS" ? { columns: [], rows: [["Space", "edges", 10n ** 9n]] } : undefined;
  await graph.load();
  expect(graph.state.statements).not.toContain("SUBMIT JOB STATS");
  await graph.expectEqual();
});

test.each(["index-types", "all-types", "geo-cover"])(
  "the rows of %s give the values and entries that the server had",
  (name) => {
    const snapshot = goldenSnapshot(name);
    const typeOf = typesOf({ snapshot, vertexKeys: false });
    const pairs = expectedPairs(join(GOLDEN, name)).map((line) =>
      line.split(" ").map((hex) => Buffer.from(hex, "hex")),
    );
    const recorded = new Set(pairs.map(([key]) => key.toString("latin1")).filter((key) => key[0] === "\x03"));
    const made = new Set<string>();
    for (const [bytes, row] of pairs) {
      const key = bytes.toString("latin1");
      const type: IndexedType = typeOf(key);
      if (type === undefined) continue;
      expect(rowOf(type.schema, valueReader(type.schema, type.schema.columns)(row)).subarray(0, -8)).toEqual(row);
      for (const [at, fields] of type.fieldsOf(type.valuesIn(row)).entries())
        if (fields) made.add(type.entryKey(type.indexes[at], key, fields));
    }
    expect(made).toEqual(name === "geo-cover" ? new Set([...recorded].filter((key) => made.has(key))) : recorded);
  },
);
