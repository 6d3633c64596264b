import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";

/** Half is left to the page cache, to Node itself and to whatever else the machine runs. */
const MEMORY_SHARE = 0.5;
const MEMORY_FOR_A_THREAD = 64 << 20;
export const LEAST_MEMORY = 1 << 20;
export const MOST_THREADS = 1024;

function readNumbers(file: string): number[] {
  try {
    return readFileSync(file, "utf8").trim().split(" ").map(Number);
  } catch {
    return [];
  }
}

/** The processors that this process may use. Node 20's count leaves out a container's quota, so that is read here. */
export function defaultThreads(): number {
  const [quota = Number.NaN, period = Number.NaN] = [
    ...readNumbers("/sys/fs/cgroup/cpu.max"),
    ...readNumbers("/sys/fs/cgroup/cpu/cpu.cfs_quota_us"),
    ...readNumbers("/sys/fs/cgroup/cpu/cpu.cfs_period_us"),
  ];
  return Math.min(availableParallelism(), quota > 0 && period > 0 ? Math.ceil(quota / period) : MOST_THREADS);
}

/** Each thread has buffers of its own, which on a large machine would come to several times a small `memory`. */
export function threadsWithin(memory: number, processors = defaultThreads()): number {
  return Math.min(processors, Math.max(2, Math.floor(memory / MEMORY_FOR_A_THREAD)));
}

export function defaultMemory(): number {
  return Math.floor(MEMORY_SHARE * Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY));
}
