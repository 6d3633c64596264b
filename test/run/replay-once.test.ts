import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { JobError } from "../../src/base/errors.js";
import { openJob } from "../../src/run/open-job.js";
import { replayRejects } from "../../src/run/replay-rejects.js";
import { graphWith, OUT_OF_RANGE, tag } from "../sinks/client/support.js";

const JOB = { tags: [tag()] };

async function replay(graph, location) {
  const { job } = await openJob(graph.job(JOB), { cwd: graph.folder });
  return replayRejects(job, path.resolve(graph.folder, location));
}

/** Runs the job on these rows against a server that refuses them all, and gives the reject file. */
async function refused(graph, rows) {
  graph.write("t.csv", `id,n\n${rows}\n`);
  graph.onWrite = () => OUT_OF_RANGE;
  const { rejects } = await graph.run(JOB);
  graph.onWrite = graph.apply;
  graph.writes.length = 0;
  return rejects.location;
}

test("a folder's file is replayed once, and then only what failed again", async () => {
  const graph = await graphWith({});
  await refused(graph, "1,1\n2,-2");
  expect((await replay(graph, "errors")).counts).toMatchObject([{ written: 1, rejected: 1 }]);
  graph.onWrite = () => ({});
  graph.writes.length = 0;
  await replay(graph, "errors");
  expect((await replay(graph, "errors")).counts).toEqual([]);
  expect(graph.writes).toEqual(["INSERT VERTEX `t`(`n`) VALUES 2:(-2)"]);
});

test("after a later run, even one without rejects, a file is replayed only by its own name", async () => {
  const graph = await graphWith({});
  const old = await refused(graph, "1,1");
  graph.write("t.csv", "id,n\n1,2\n");
  await graph.run(JOB);
  // Mending the file does not make its rows newer.
  fs.appendFileSync(old, "\n");
  for (const folder of ["errors", path.dirname(old), "errors/*/*.jsonl"]) {
    const error = await replay(graph, folder).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(JobError);
    expect(error.message).toContain(old);
  }
  expect(graph.stored.get("t 1")).toBe(2);
  await replay(graph, old);
  expect(graph.stored.get("t 1")).toBe(1);
  expect((await replay(graph, old)).warnings).toEqual([expect.stringMatching(/was replayed before/)]);
  expect((await replay(graph, "errors")).counts).toEqual([]);
});

test.each([true, false])("of two runs' files, the older is refused (with our notes: %s)", async (hasNotes) => {
  const graph = await graphWith({});
  const [older, newer] = [await refused(graph, "1,1"), await refused(graph, "1,2")];
  for (const name of hasNotes ? [] : graph.filesIn("errors").filter((name) => name.startsWith("."))) {
    fs.rmSync(path.join(graph.folder, "errors", name));
  }
  await expect(replay(graph, "errors")).rejects.toThrow(older);
  expect(graph.writes).toEqual([]);
  fs.rmSync(older);
  await replay(graph, "errors");
  expect([graph.stored.get("t 1"), fs.existsSync(newer)]).toEqual([2, true]);
});

test("a file that has changed since its replay is neither skipped nor sent unasked", async () => {
  const graph = await graphWith({});
  const file = await refused(graph, "1,1");
  await replay(graph, "errors");
  fs.appendFileSync(file, "INSERT VERTEX `t`(`n`) VALUES 2:(2)\n");
  await expect(replay(graph, "errors")).rejects.toThrow(file);
});

test.each([
  ["SST files", "sst", "id,n\n1,x\n2,x\n"],
  ["SST files", "sst", "key,n\n1,2\n"],
  ["statements", "client", "key,n\n1,2\n"],
])("a later run that failed before it wrote %s puts no file out of date: %#", async (_, sink, rows) => {
  const graph = await graphWith({});
  const run = path.dirname(await refused(graph, "1,1"));
  // Runs of the same second have no order.
  fs.renameSync(run, path.join(run, "../20200101T000000Z-0a"));
  graph.write("t.csv", rows);
  const nebula = { schema: "schema.ngql", error: { max: 0, output: "errors" } };
  await expect(graph.run({ tags: [tag({ type: { source: "csv", sink } })], nebula })).rejects.toThrow();
  await replay(graph, "errors");
  expect(graph.stored.get("t 1")).toBe(1);
});
