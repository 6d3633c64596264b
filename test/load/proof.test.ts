import { rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { sumOf } from "../../src/base/sum.js";
import { describeLoad, toLoadOptions } from "../../src/cli/load.js";
import { lookUp } from "../../src/load/proof/lookups.js";
import { countDifferences } from "../../src/load/proof/stats.js";
import { goldenSnapshot } from "../cluster/recordings.js";
import { HangUp } from "../support/stand-in-thrift.js";
import { readyToLoad } from "./ready-to-load.js";

describe("a load", () => {
  test.each(["ids-int", "all-types", "defaults", "index-types", "zone-and-vertex-keys"])(
    "of %s leaves the recorded pairs, and proves it",
    async (name) => {
      const { load, expectAllPairs, leftOver, state, warnings } = await readyToLoad(name);
      const { types, sample, rebuiltIndexes } = await load();
      await expectAllPairs();
      for (const { before, written, after } of types) expect([before, after]).toEqual([0, written]);
      expect(Math.min(sample.vertices, sample.outEdges, sample.inEdges)).toBeGreaterThan(0);
      expect(sample.lookups > 0).toBe(name === "index-types");
      expect([rebuiltIndexes, leftOver(), warnings]).toEqual([[], [], []]);
      await expect.poll(() => state.sessions.size).toBe(0);
    },
  );

  test("runs the REBUILD that the manifest asks for, and fails if that does", async () => {
    const { load, state } = await readyToLoad("geo-cover");
    state.failingJobs.add("REBUILD_TAG_INDEX");
    await expect(load()).rejects.toThrow(/^REBUILD TAG INDEX `by_area`, `by_coarse` \(job \d+\) ended as FAILED/);
    state.failingJobs.clear();
    expect((await load()).rebuiltIndexes).toEqual(["by_area", "by_coarse"]);
  });

  test.each(["2.6.2", "3.0.2"])("speaks the syntax of %s", async (serverVersion) => {
    const { load, state } = await readyToLoad("ids-string", { serverVersion });
    expect((await load({ protect: false })).sample.vertices).toBeGreaterThan(0);
    expect(state.statements.filter((statement) => statement.includes("INGEST"))).toEqual(["INGEST"]);
  });

  test("tells where its time went", async () => {
    const { load } = await readyToLoad("ids-string");
    const { stages, seconds } = await load();
    expect(stages.map(({ name }) => name)).toEqual([
      "checking the cluster",
      "counting before",
      "checking files",
      "protecting",
      "copying",
      "ingesting",
      "removing copies",
      "proving",
      "counting after",
    ]);
    // No moment counts twice. Each stage is rounded to a millisecond.
    expect(sumOf(stages, (stage) => stage.seconds - 0.001)).toBeLessThan(seconds);
  });

  test("follows its job through a lost connection, and says what it did", async () => {
    const { load, state, ingestions } = await readyToLoad("ids-string", { graphds: 2 });
    let drops = 1;
    state.onStatement = (statement) => {
      if (statement.startsWith("SHOW JOB ") && drops-- > 0) throw new HangUp();
    };
    const summary = await load(toLoadOptions({ "no-stats": true }));
    expect([drops < 0, ingestions(), state.statements.join().includes("STATS")]).toEqual([true, 1, false]);
    expect(describeLoad(summary)).toMatch(
      /^Loaded \d+ files into space ids_string on 1 storage host .*\n {2}tag item: \d+ rows; not counted\n/,
    );
  });
});

describe("the run fails, and can be run again with no flag,", () => {
  async function expectFailure(
    name: string,
    message: RegExp | string,
    beforeIngest: (files: string[]) => void,
    options = {},
  ) {
    const { load, state, leftOver, expectAllPairs } = await readyToLoad(name);
    state.onStatement = (statement) => void (statement.endsWith("INGEST") && beforeIngest(leftOver()));
    await expect(load(options)).rejects.toThrow(message);
    expect(leftOver()).toEqual([]);
    state.onStatement = undefined;
    const { types } = await load(options);
    await expectAllPairs();
    return types;
  }
  const removing = (pattern: RegExp) => (files: string[]) => {
    for (const file of files.filter((file) => pattern.test(file))) rmSync(file);
  };

  test("when the ingest job fails half way", async () => {
    const failure = /SUBMIT JOB INGEST \(job \d+\) ended as FAILED with E_UNKNOWN; on 127.0.0.1 FAILED/;
    const types = await expectFailure("index-types", failure, (files) => writeFileSync(files.at(-1), "junk"));
    expect(types.map(({ before }) => before)).toEqual(types.map(() => 0));
  });

  test.each([true, false])("when INGEST reports success with nothing loaded (stats: %s)", async (stats) => {
    const message = stats
      ? /tag item has 0 rows, not \d+[\s\S]*None of the sample arrived/
      : /partition \d: .* is missing[\s\S]*None of the sample/;
    await expectFailure("ids-string", message, removing(/./), { stats });
  });

  test("when one partition's edges are missing", async () => {
    await expectFailure(
      "all-types",
      /partition 2: (outgoing|incoming) edge rel .* is missing/,
      removing(/\/2\/[^/]*edge[^/]*$/),
      { stats: false },
    );
  });

  test("when one partition's index entries are missing", async () => {
    await expectFailure("index-types", /partition 3: .* is not found by LOOKUP/, removing(/\/3\/[^/]*index[^/]*$/));
  });
});

test("old values under the same keys are noticed, though the counts are right", async () => {
  const first = await readyToLoad("ids-string");
  await first.load();
  const edit = (folder) => writeFileSync(`${folder}/item1.csv`, "id,label\na,changed\n");
  const { output } = await readyToLoad("ids-string", { edit });
  first.state.onStatement = (statement) => {
    if (statement.endsWith("INGEST")) for (const file of first.leftOver()) rmSync(file);
  };
  await expect(first.load({}, {}, output)).rejects.toThrow(/tag item "a" has label = ".*", not "changed"/);
});

test.each([
  ["loose", 0, 10, 10, true],
  ["loose", 0, 10, 9, false],
  ["loose", 0, 10, 11, false],
  ["loose", 20, 10, 19, false],
  ["loose", 20, 10, 20, true],
  ["loose", 20, 10, 30, true],
  ["loose", 20, 10, 31, false],
  ["expiring", 20, 10, 0, true],
  ["expiring", 20, 10, 31, false],
])("%s with %i rows and %i more may have %i: %s", (name, before, written, after, fits) => {
  const types = [{ kind: "tag", name, before, written }];
  expect(countDifferences(types, goldenSnapshot("index-types"), () => after)).toHaveLength(fits ? 0 : 1);
});

test("rows without vertex keys are noticed on a server that counts by them", () => {
  const stats = (kind) => (kind === "space" ? 0 : 10);
  expect(
    countDifferences([{ kind: "tag", name: "loose", written: 10 }], goldenSnapshot("index-types"), stats).join(),
  ).toContain("use_vertex_key");
});

test("in a large type, no lookup asks for a string that its index has cut", async () => {
  const snapshot = goldenSnapshot("index-types");
  const schema = snapshot.edges[0];
  const values = [
    { type: "int", value: 1n },
    { type: "string", value: Buffer.from("abcdef") },
  ];
  const statements: string[] = [];
  const graph = { execute: async (statement) => ({ rows: [], count: statements.push(statement) }) };
  for (const written of [10, 1e6]) {
    await lookUp(
      { graph },
      snapshot,
      [{ kind: "edge", name: "rel", written }],
      [{ partition: 1, place: "out", schema, key: ["a", "b", 0n], values }],
    );
  }
  const conditions = statements.flatMap((statement) => /WHERE (.*) YIELD/.exec(statement)?.[1] ?? []);
  expect(conditions).toEqual(['`rel`.`n` == 1 AND `rel`.`s` == "abcdef"', "`rel`.`n` == 1"]);
});
