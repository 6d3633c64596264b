import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { readTarget } from "../../../../src/job/read-target.js";
import { Pool } from "../../../../src/native/pool.js";
import { openEntry } from "../../../../src/rows/open-entry.js";
import { openJob } from "../../../../src/run/open-job.js";
import { FILE_SIZING } from "../../../../src/sinks/sst/key-ranges.js";
import { surveyPart } from "../../../../src/sinks/sst/spark/executor/map-tasks.js";
import { openTaskRun } from "../../../../src/sinks/sst/spark/executor/task-run.js";
import { planFileParts } from "../../../../src/sinks/sst/spark/plan-parts.js";
import { surveyParts } from "../../../../src/sinks/sst/spark/survey.js";
import { awkwardRows } from "../../../support/awkward-rows.js";
import { folderWith, rejectsOf, runIn } from "../../../support/jobs.js";

/** Surveys a job's first entry in this process, as executors would. */
async function survey(folder, given, partBytes) {
  const { job } = await openJob(given, { cwd: folder });
  const shared = { job, target: await readTarget(job), writeTime: 0, sizing: FILE_SIZING, memory: 1 << 20 };
  const base = openTaskRun(shared, { folder, pool: new Pool(2) });
  onTestFinished(() => base.pool.close());
  const [entry] = job.entries;
  const parts = await planFileParts({ ...base, entries: job.entries, openEntry }, entry, entry.source.path, partBytes);
  const rounds = [];
  const read = await surveyParts(parts, new Map(), async (tasks) => {
    const [reports, rejects] = [[], []];
    for (const [partition, task] of tasks.entries()) {
      const send = (file) => {
        rejects[partition] = fs.readFileSync(file, "utf8").trimEnd().split("\n");
      };
      reports.push(await surveyPart({ ...base, folder: fs.mkdtempSync(path.join(folder, "task-")), send }, task));
    }
    return { dataset: rounds.push(rejects) - 1, reports };
  });
  const rejects = read.flatMap(({ dataset, partition, lineShift }) =>
    (rounds[dataset][partition] ?? [])
      .map((line) => JSON.parse(line))
      .map((row) => ({ ...row, line: row.line + lineShift })),
  );
  return {
    parts: read.length,
    rounds: rounds.length,
    accepted: read.reduce((sum, { report }) => sum + report.tally.accepted, 0),
    rejects,
    lines: rejects.map(({ line }) => line),
    skipped: read.flatMap(({ report }) => report.notes?.skipped ?? []),
  };
}

test.each([9000, 33_333, 100_000])("spans of %i bytes give one machine's rows and line numbers", async (partBytes) => {
  const { files, job } = awkwardRows(8000);
  const folder = folderWith(files);
  const summary = await runIn(folder, job);
  const result = await survey(folder, job, partBytes);
  expect(result.accepted).toBe(8000 - summary.rejects.count);
  expect(result.lines).toEqual(rejectsOf(summary).map((row) => row.line));
  expect(result.rounds).toBeGreaterThan(1);
});

test("a plain file is read once, and small files share a task", async () => {
  const { files, job, tag } = awkwardRows(1500);
  expect(await survey(folderWith(files), job, 5000)).toMatchObject({ rounds: 1, parts: 6, accepted: 1498 });
  const folder = folderWith({ ...files, "many/a.csv": files["notes.csv"], "many/b.csv": files["notes.csv"] });
  const many = { ...job, tags: [{ ...job.tags[0], ...tag, path: "many" }] };
  expect(await survey(folder, many, 1 << 20)).toMatchObject({ parts: 1, accepted: 2996 });
});

test("a fault in a later span is told as on one machine", async () => {
  const { files, job, tag } = awkwardRows(600);
  const objects = Array.from({ length: 2000 }, (_, id) => `{"id": ${id}, "n": 1, "body": "b"}`);
  const folder = folderWith({ ...files, "notes.json": `[\n${objects.join(",\n")},\n{"id": 1, "n": ` });
  const json = { ...job, tags: [{ ...tag, path: "notes.json", type: { source: "json", sink: "sst" } }] };
  const { message } = await runIn(folder, json).catch((error) => error);
  expect(message).toMatch(/notes\.json:200\d/);
  await expect(survey(folder, json, 10_000)).rejects.toThrow(message);
});

describe("escaping is weighed over all spans", () => {
  const FILLER = "1,1,filler\n".repeat(2000);
  const withRows = (first, last) => {
    const { files, job } = awkwardRows(0);
    const text = `Notes\n0,0,above\nid,n,body\n${first}\n${FILLER}id,n,body\n${FILLER}${last}\n`;
    return { folder: folderWith({ ...files, "notes.csv": text }), job };
  };

  test("and each task is told the outcome, and counts what it skips", async () => {
    const { folder, job } = withRows(String.raw`2,"\\",x`, String.raw`3,3,"5\" disk"`);
    const result = await survey(folder, job, 5000);
    expect(result).toMatchObject({ accepted: 4001, lines: [2, 4], skipped: [{ titles: 1 }, { headers: 1 }] });
    expect(result.rejects[1].row.n).toBe("\\");
  });

  test("and signs that point both ways stop the job as on one machine", async () => {
    const { folder, job } = withRows(String.raw`3,3,"5\" disk"`, String.raw`2,2,"\\srv\share"`);
    const { message } = await runIn(folder, job).catch((error) => error);
    expect(message).toMatch(/notes\.csv:4006: .*set escape/);
    await expect(survey(folder, job, 5000)).rejects.toMatchObject({ name: "JobError", message });
  });
});
