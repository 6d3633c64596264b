import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";
import { withPool } from "../../src/native/pool.js";
import { OutputReader } from "../../src/output/output-reader.js";
import { readPairs } from "../../src/output/read-pairs.js";
import { openJob } from "../../src/run/open-job.js";
import { runCheckedJob } from "../../src/run/run-job.js";

export const ROOT = path.join(__dirname, "..", "..");
export const CLI = path.join(ROOT, "dist", "cli", "main.js");
export const GOLDEN = path.join(ROOT, "test", "golden", "cases");
export const SHARED = path.join(ROOT, "..", "shared");

/** A folder with these files in it, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "nebula-bulk-test-")));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

/** A writable copy of a flat folder, such as a golden case. */
export function copyOf(source) {
  const names = fs.readdirSync(source).filter((name) => fs.statSync(path.join(source, name)).isFile());
  return folderWith(Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(source, name))])));
}

/** A job that reads schema.ngql of space `s`, and writes out/ and errors/. Entries are CSV with a header unless they say otherwise. */
export function jobOf({ tags = [], edges = [], nebula = {} }) {
  const complete = (entry) => ({
    type: { source: "csv", sink: "sst" },
    ...(entry.type ? {} : { header: true }),
    ...entry,
  });
  return {
    nebula: {
      space: "s",
      schema: "schema.ngql",
      path: { local: "work", remote: "out" },
      error: { output: "errors" },
      ...nebula,
    },
    tags: tags.map(complete),
    edges: edges.map(complete),
  };
}

/** Runs a job file or object in this process, with `folder` as the working directory. */
export async function runIn(folder, job = "job.conf", { set, sink, ...options } = {}, internals = {}) {
  return runCheckedJob((await openJob(job, { cwd: folder, set, sink })).job, options, internals);
}

/** Starts the built command line. `done` gives its status, signal and output. */
export function startCli(folder, args, { env = {}, prefix = [] } = {}) {
  const [command, ...rest] = [...prefix, process.execPath, CLI, ...args];
  const child = spawn(command, rest, { cwd: folder, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const done = new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, ...output })));
  return { child, output, done };
}

export const runCli = (...args) => startCli(...args).done;

/** A pair as a line of expected.kv: hex, without the write time. */
export function pairLine(key, value) {
  const kept = key[0] <= 2 ? value.subarray(0, -8) : value;
  return `${key.toString("hex")} ${kept.toString("hex")}`.trim();
}

/** Every pair under a local output folder, as sorted lines of expected.kv. It fails if one is in the wrong folder. */
export function pairsIn(output) {
  return withPool(1, undefined, async (pool) => {
    const lines = [];
    for (const file of fs.readdirSync(output, { recursive: true }).filter((name) => name.endsWith(".sst"))) {
      for await (const pairs of readPairs(pool, { file: path.join(output, file) })) {
        for (const { key, value } of pairs) {
          const bytes = Buffer.from(key, "latin1");
          if (String(bytes.readUIntLE(1, 3)) !== path.dirname(file))
            throw new Error(`${file} holds another partition's key`);
          lines.push(pairLine(bytes, value));
        }
      }
    }
    return lines.sort();
  });
}

export const expectedPairs = (folder) =>
  fs
    .readFileSync(path.join(folder, "expected.kv"), "utf8")
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

/** Every tag's row and then every edge's, decoded, in stored order. */
export async function rowsIn(output) {
  const reader = await OutputReader.open(output);
  try {
    const rows = [];
    for (const kind of ["tag", "edge"]) {
      for await (const changes of reader.changes(kind))
        for (const change of changes) if (change.value) rows.push(reader.decoder.row(change));
    }
    return rows;
  } finally {
    await reader.close();
  }
}

/** The records of the reject file that a summary names. */
export function rejectsOf(summary) {
  if (summary.rejects === undefined) return [];
  return fs
    .readFileSync(summary.rejects.location, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}
