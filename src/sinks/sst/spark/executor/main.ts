// Runs tasks on an executor, one at a time. spark/nebula_bulk_worker.py speaks to it on standard input and output.
import { RunError } from "../../../../base/errors.js";
import { VERSION } from "../../../../base/version.js";
import { withPool } from "../../../../native/pool.js";
import { maskSecrets } from "../../../../sources/secrets.js";
import { failureOf, readFrames, writeFrame } from "../frames.js";
import type { Shared, TaskKind, Tasks } from "../tasks.js";
import { cutHeldRuns } from "./blocks.js";
import { holdPart, mapPart, surveyPart } from "./map-tasks.js";
import { reduceBlocks } from "./reduce-task.js";
import { openTaskRun, sendJson, type TaskRun, type Worker } from "./task-run.js";

const TASKS: { [Kind in TaskKind]: (run: TaskRun, task: Tasks[Kind]["task"]) => Promise<Tasks[Kind]["report"]> } = {
  survey: surveyPart,
  hold: holdPart,
  map: mapPart,
  cut: cutHeldRuns,
  reduce: reduceBlocks,
};

interface Start {
  readonly kind: TaskKind;
  readonly partition: number;
  readonly folder: string;
  readonly threads: number;
  readonly shared: string;
  readonly task: string;
}

const tell = (message: object): void => writeFrame(process.stdout, message);
const send: Worker["send"] = (path, name, partition) => tell({ kind: "file", path, name, partition });

async function runTask({ kind, folder, ...start }: Start, nextBatch: Worker["nextBatch"]): Promise<void> {
  const shared: Shared = JSON.parse(start.shared);
  process.title = `nebula-bulk ${kind} ${start.partition}`;
  try {
    if (shared.version !== VERSION) {
      throw new RunError(`The executors have nebula-bulk ${VERSION}, and the driver has ${shared.version}`);
    }
    // Closing the pool frees the core's pages, so that an idle process stays small.
    await withPool(start.threads, undefined, async (pool) => {
      const run = openTaskRun(shared, { folder, pool, send, nextBatch });
      const report = await TASKS[kind](run, JSON.parse(start.task));
      if (report !== undefined) await sendJson(run, "note", report);
    });
    tell({ kind: "done" });
  } catch (error) {
    tell(failureOf(error, (text) => maskSecrets(text, shared.job)));
  }
  process.title = "nebula-bulk idle";
}

async function main(): Promise<void> {
  const waiting: ((batch: Buffer | undefined) => void)[] = [];
  const nextBatch: Worker["nextBatch"] = () =>
    new Promise((resolve) => {
      waiting.push(resolve);
      tell({ kind: "wantsBatch" });
    });
  for await (const { message, data } of readFrames<Start | { kind: "batch" }>(process.stdin)) {
    if (message.kind === "batch") waiting.shift()?.(data.length > 0 ? data : undefined);
    else void runTask(message, nextBatch);
  }
  // The worker is gone, so Spark has given up any task. An orderly exit would wait for the core's threads.
  process.kill(process.pid, "SIGKILL");
}

void main();
