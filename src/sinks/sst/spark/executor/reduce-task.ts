import { randomUUID } from "node:crypto";
import fs from "node:fs/promises";
import { awaitedLater, mapLimited } from "../../../../base/concurrency.js";
import { RunError } from "../../../../base/errors.js";
import { localStore } from "../../../../files/local-store.js";
import { isUrl, joinLocation } from "../../../../files/location.js";
import { storeFor } from "../../../../files/store-for.js";
import { syncToDisk } from "../../../../files/writing.js";
import type { Key } from "../../../../native/types.js";
import type { StagedTable } from "../../built-tables.js";
import { describeTable } from "../../make-manifest.js";
import { writeTable } from "../../write-table.js";
import type { Tasks, WriteReport } from "../tasks.js";
import { HeldRuns, receiveBlocks } from "./blocks.js";
import type { TaskRun } from "./task-run.js";

const MOST_STORES_PENDING = 4;
const MOST_DUPLICATES = 1000;

/**
 * Several tries at a task may run at once. On a shared path each writes files of its own, and the driver takes those
 * of the try that Spark reports. For a remote output, all tries make the same bytes and upload them to the same name.
 */
export async function reduceBlocks(run: TaskRun, { ranges }: Tasks["reduce"]["task"]): Promise<WriteReport> {
  const { output = "" } = run.job.nebula;
  const remote = isUrl(output) ? await storeFor(output, run.job) : undefined;
  if (remote === undefined && (await localStore.stat(run.stagingFolder)) === undefined) {
    throw new RunError(`An executor does not share ${output}. Set nebula.path.remote to a shared path, HDFS or S3`);
  }
  const writer = {
    ...run,
    isReproducible: run.isReproducible || remote !== undefined,
    stagingFolder: remote === undefined ? run.stagingFolder : run.folder,
    workFolder: run.folder,
  };
  async function store(table: StagedTable): Promise<StagedTable> {
    if (remote === undefined) {
      await syncToDisk(table.path);
      return table;
    }
    const location = joinLocation(output, describeTable(table).path);
    await remote.upload(table.path, location);
    await fs.rm(table.path);
    return { ...table, path: location };
  }

  const { blocks, duplicates, bytes } = await receiveBlocks(run);
  const attempt = randomUUID();
  const derivedPairs = { memoryLimit: Math.floor(run.memory / 2 / run.pool.threads), keepsRest: false };
  const held = new HeldRuns(run);
  const samples: Key[] = [];
  const stored: Promise<StagedTable>[] = [];
  await mapLimited(ranges, run.pool.threads, async ({ name, start, end, lane }) => {
    const runs = blocks[lane];
    if (runs === undefined) return;
    const range = { name: `${name}-${attempt}`, start, pairs: { runs, start, end } };
    const { table, derived } = await writeTable(writer, range, derivedPairs);
    if (table.keys > 0) stored.push(awaitedLater(store({ ...table, name })));
    for (const sample of derived.samples) samples.push(sample);
    await Promise.all([held.add(derived.runs), stored.at(-MOST_STORES_PENDING)]);
  });
  return {
    tables: await Promise.all(stored),
    duplicates: [...new Set(duplicates)].sort().slice(0, MOST_DUPLICATES),
    receivedBytes: bytes,
    samples,
    digest: await held.finish(),
  };
}
