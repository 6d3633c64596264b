import fs from "node:fs/promises";
import path from "node:path";
import { writing } from "../../../../files/writing.js";
import type { Job } from "../../../../job/job.js";
import { nativeSpace } from "../../../../native/native-space.js";
import type { Pool } from "../../../../native/pool.js";
import type { Destination } from "../../../../rows/mapping.js";
import type { Shared } from "../tasks.js";

/** The Python worker that started this process. */
export interface Worker {
  /** The task's own scratch folder. What Spark has for it is in `in`. */
  readonly folder: string;
  readonly pool: Pool;
  /** Hands a file over to Spark, which removes it. In a map task, it goes to a reducer. */
  send(file: string, name: string, partition?: number): void;
  /** The partition's next Arrow message, if there is one. */
  nextBatch(): Promise<Buffer | undefined>;
}

export interface TaskRun extends Shared, Destination, Worker {
  readonly inputs: string;
}

export function openTaskRun(shared: Shared, worker: Worker): TaskRun {
  const job: Job = { ...shared.job, nebula: { ...shared.job.nebula, scratch: worker.folder } };
  return {
    ...shared,
    ...worker,
    job,
    space: nativeSpace(shared.target),
    now: new Date(shared.writeTime),
    inputs: path.join(worker.folder, "in"),
  };
}

export async function sendJson(worker: Worker, name: string, value: unknown, partition?: number): Promise<void> {
  const file = path.join(worker.folder, name);
  await writing(file, () => fs.writeFile(file, JSON.stringify(value)));
  worker.send(file, name, partition);
}

export async function receiveJson<T>({ inputs }: TaskRun, name: string): Promise<T> {
  return JSON.parse(await fs.readFile(path.join(inputs, name), "utf8"));
}
