import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { describeFailure, loadOutput, runJob } from "../../src/index.js";
import { HangUp } from "../support/stand-in-thrift.js";
import { edge, nightWith, rows, sent, tag } from "./support.js";

const hooks = { before: ["YIELD 1", { statements: ["YIELD 2"], wait: "5ms" }], after: "YIELD 3" };
const failureOf = (run: Promise<unknown>) => run.then(() => undefined, describeFailure);

test("hooks surround the client sink, despite rejects, and stay out of a dry run and a replay", async () => {
  const night = await nightWith({ tags: [tag(sent)], nebula: { hooks } }, { "t.csv": rows(1, 0).concat("2,x\n") });
  expect((await night.cli("-D")).status).toBe(0);
  expect(night.changes).toEqual([]);
  const { rejects } = await runJob("job.conf", night.options);
  expect(night.changes.splice(0)).toEqual(["YIELD 1", "YIELD 2", "INSERT", "YIELD 3"]);
  await runJob("job.conf", { ...night.options, replay: rejects?.location });
  expect([night.changes, night.state.sessions.size]).toEqual([[], 0]);
});

test.each([
  ["SST entries", [tag()], [], ["YIELD 1", "YIELD 2", "INGEST", "YIELD 3"]],
  ["both sinks", [tag(), tag({ ...sent, name: "u" })], ["YIELD 1", "YIELD 2", "INSERT"], ["INGEST", "YIELD 3"]],
])("with %s, each hook runs once, whether the load is a command of its own or not", async (_, tags, ofRun, ofLoad) => {
  const night = await nightWith({ tags, nebula: { hooks } }, { "t.csv": rows(1) });
  await runJob("job.conf", night.options);
  expect(night.changes.splice(0)).toEqual(ofRun);
  await loadOutput("job.conf", { cwd: night.folder });
  expect(night.changes.splice(0)).toEqual(ofLoad);
  await runJob("job.conf", { ...night.options, load: { allowReload: true } });
  expect(night.changes).toEqual([...ofRun, ...ofLoad]);
});

test("a load that goes on does not run before again, which may clear what has arrived", async () => {
  const night = await nightWith(
    { tags: [tag(), tag({ ...sent, name: "u" })], nebula: { hooks } },
    { "t.csv": rows(1) },
  );
  night.state.failingJobs.add("INGEST");
  const failure = await failureOf(runJob("job.conf", { ...night.options, load: true }));
  expect(failure).toMatchObject({ counts: [{ written: 1 }, { written: 1 }], output: { keys: 1 } });
  expect(night.changes.splice(0)).not.toContain("YIELD 3");
  night.state.failingJobs.clear();
  await runJob("job.conf", { ...night.options, load: true });
  expect(night.changes).toEqual(["INGEST", "YIELD 3"]);
});

test("no hook runs for a part of the job, or if the night's files have not come", async () => {
  const night = await nightWith({ tags: [tag()], edges: [edge()], nebula: { hooks } });
  const { warnings } = await runJob("job.conf", { ...night.options, only: ["t"], load: true });
  expect(warnings).toContain("nebula.hooks.before are not run, as this is only a part of the job");
  await loadOutput("job.conf", { cwd: night.folder, allowReload: true });
  fs.rmSync(path.join(night.folder, "e.csv"));
  await expect(runJob("job.conf", { ...night.options, load: true })).rejects.toThrow(/edge e: .* does not exist/);
  expect(night.changes).toEqual(["INGEST", "INGEST"]);
});

const clear = ["CLEAR SPACE s"];
const anew = ["DROP SPACE IF EXISTS `s`", "CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int) # the one tag"];
const noFolders = { load: true, set: ["nebula.load.dataPaths=[/nowhere]"] };
const misnamed = { nebula: { fields: ["m"] } };

test.each([
  ["a missing property", clear, [tag({ ...sent, ...misnamed })], {}, /\bm\b/],
  ["a missing column", clear, [tag(sent), tag({ ...sent, name: "u", vertex: "key" })], {}, /key/],
  ["a rejected row", clear, [tag({ path: "bad.csv" })], { load: true }, /--allow-rejects/],
  [
    "a rejected row beside client entries",
    clear,
    [tag({ path: "bad.csv" }), tag({ ...sent, name: "u" })],
    { load: true },
    /--allow-rejects/,
  ],
  ["hosts out of reach", clear, [tag()], noFolders, /nowhere/],
  ["a tag that the hooks do not create", anew, [tag(sent), tag({ ...sent, name: "u" })], {}, /tag u: .* no such tag/],
  [
    "a property that the hooks do not add",
    [...clear, "CREATE TAG IF NOT EXISTS t(m int)"],
    [tag({ ...sent, ...misnamed })],
    {},
    /\bm\b/,
  ],
  ["a missing column, and a new space", anew, [tag({ vertex: "key" })], { load: true }, /key/],
  ["hosts out of reach, and a new space", anew, [tag()], noFolders, /nowhere/],
])("%s stops the job ahead of before", async (_, before, tags, options, why) => {
  const night = await nightWith({ tags, nebula: { hooks: { before } } }, { "bad.csv": rows(3, 1) });
  await expect(runJob("job.conf", { ...night.options, ...options })).rejects.toThrow(why);
  expect(night.changes).toEqual([]);
});

test("load checks the files ahead of before, and needs no consent for the rows that it clears", async () => {
  const night = await nightWith({ tags: [tag()], nebula: { hooks: { before: clear } } });
  const load = (...set: string[]) => loadOutput("job.conf", { cwd: night.folder, set });
  await runJob("job.conf", night.options);
  await expect(load(`nebula.hooks.before=${JSON.stringify(anew)}`)).rejects.toThrow("would not fit a new one");
  await expect(load(...noFolders.set)).rejects.toThrow("nowhere");
  const { space } = night.state.snapshot;
  space.partitions++;
  await expect(load()).rejects.toThrow("do not fit");
  space.partitions--;
  expect(night.changes).toEqual([]);
  await load();
  await load();
  expect(night.changes).toEqual([...clear, "INGEST", ...clear, "INGEST"]);
});

test("ifMissing does not count the vertices that before is to clear", async () => {
  const edges = [edge({ target: { field: "b", tag: "t", ifMissing: "create" } })];
  const night = await nightWith({ edges, nebula: { hooks: { before: clear } } });
  const { counts } = await runJob("job.conf", night.options);
  expect(counts).toContainEqual(expect.objectContaining({ name: "t", created: 2 }));
  expect(night.state.statements.join()).not.toContain("FETCH");
});

test("before may create the space, which later statements then use", async () => {
  const before = ["CREATE SPACE s(vid_type = INT64)", "CREATE TAG t(n int)"];
  const night = await nightWith({ tags: [tag()], nebula: { hooks: { before } } });
  const { space } = night.state.snapshot;
  const usual = night.state.onStatement;
  space.name = "not yet";
  night.state.onStatement = (statement, call) => {
    if (statement === before[0]) space.name = "s";
    return usual?.(statement, call);
  };
  const { load } = await runJob("job.conf", { ...night.options, load: true });
  const first = night.state.statements.indexOf(before[0] ?? "") - 1;
  expect(night.state.statements.slice(first, first + 4)).toEqual(["USE `s`", before[0], "USE `s`", before[1]]);
  expect(load?.types).toMatchObject([{ after: 10 }]);
});

test("a failed hook fails the run, as does a job that it submits, and none is sent twice", async () => {
  const night = await nightWith({ tags: [tag(sent)] }, { "t.csv": rows(1) });
  const run = (setting: string) => failureOf(runJob("job.conf", { ...night.options, set: [setting] }));
  const refused = await run(`nebula.hooks.before=["ALTER USER a WITH PASSWORD 'opensesame'"]`);
  expect(refused).toMatchObject({ code: "HOOK_FAILED", retryable: false, counts: [] });
  expect(refused?.error).not.toContain("opens");
  expect(night.changes).toEqual([]);

  night.state.failingJobs.add("STATS");
  expect(await run('nebula.hooks.after=["SUBMIT JOB STATS"]')).toMatchObject({
    code: "HOOK_FAILED",
    error: expect.stringMatching(/^The rows arrived.*SUBMIT JOB STATS failed: job \d+ ended as FAILED/),
    counts: [{ name: "t", written: 1 }],
  });

  night.state.onStatement = (statement) => {
    if (statement === "YIELD 9") throw new HangUp();
    return undefined;
  };
  expect(await run('nebula.hooks.before=["YIELD 9"]')).toMatchObject({ code: "UNAVAILABLE", retryable: true });
  expect(night.state.statements.filter((statement) => statement === "YIELD 9")).toHaveLength(1);
});

test("plan shows the hooks, and a slip in them is a mistake", async () => {
  const night = await nightWith({ tags: [tag()], nebula: { hooks } });
  expect((await night.cli("plan")).stdout).toMatch(/YIELD 2\nHook before +wait 0.005 s\nHook after +YIELD 3/);
  for (const slip of ['befor=["YIELD 1"]', 'after=[{statement: "YIELD 1"}]', "after=[{wait: soon}]", "after=[[1]]"])
    await expect(runJob("job.conf", { ...night.options, set: [`nebula.hooks.${slip}`] })).rejects.toThrow(/hooks/);
});
