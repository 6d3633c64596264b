import { JobError } from "../base/errors.js";
import type { RunContext, RunEvent } from "../base/events.js";
import { oneLine } from "../base/one-line.js";
import type { Job } from "../job/job.js";
import type { Run } from "../sinks/sink.js";
import { maskSecrets } from "../sources/secrets.js";
import { defaultMemory, defaultThreads, LEAST_MEMORY, MOST_THREADS, threadsWithin } from "./resources.js";

export interface RunOptions {
  /** By default, as many as the machine or its container has processors. */
  readonly threads?: number;
  /** Bytes to hold before spilling. By default, half of what the machine or its container has. */
  readonly memory?: number;
  /** Where the tasks run. On Spark, `memory` is that of each task, and 512 MiB by default. */
  readonly engine?: "threads" | "spark";
  /** Spark's master URL. By default the job's `spark.master`. */
  readonly master?: string;
  /** Counts the edges whose source or target has no tag in the SST output. */
  readonly checkEndpoints?: boolean;
  /** Lets the run drop tags or edge types that the output folder holds. */
  readonly replace?: boolean;
  /** Fixes the write time, which makes the output reproducible. By default `SOURCE_DATE_EPOCH`, if that is set. */
  readonly writeTime?: Date;
  readonly signal?: AbortSignal;
  readonly onEvent?: (event: RunEvent) => void;
}

function sourceDate(): Date | undefined {
  const seconds = process.env.SOURCE_DATE_EPOCH;
  if (seconds === undefined || seconds === "") return undefined;
  if (/^\d+$/.test(seconds) && Number.isSafeInteger(Number(seconds) * 1e6)) return new Date(Number(seconds) * 1000);
  throw new JobError(`SOURCE_DATE_EPOCH must be a whole number of seconds since 1970, not "${seconds}"`);
}

/** The event on one line, and without the job's secrets. */
export function loggable(event: RunEvent, job?: Job): RunEvent {
  if (event.kind === "progress") return { ...event, stage: oneLine(event.stage) };
  return { ...event, message: oneLine(job ? maskSecrets(event.message, job) : event.message) };
}

export function threadsFor({ threads = defaultThreads() }: RunOptions): number {
  if (Number.isInteger(threads) && threads >= 1 && threads <= MOST_THREADS) return threads;
  throw new JobError(`threads must be a whole number from 1 to ${MOST_THREADS}`);
}

/** Checks the options and fills in their defaults. */
export function runSettings(
  job: Job,
  options: RunOptions,
): Pick<Run, "threads" | "memory" | "now" | "isReproducible" | "warnings" | keyof RunContext> {
  const { memory = defaultMemory(), writeTime = sourceDate() } = options;
  if (!(memory >= LEAST_MEMORY))
    throw new JobError(`memory must be at least ${LEAST_MEMORY >> 20}M, such as 512M or 4G`);
  const warnings: string[] = [];
  return {
    threads: threadsFor({ threads: options.threads ?? threadsWithin(memory) }),
    memory,
    now: writeTime ?? new Date(),
    isReproducible: writeTime !== undefined,
    signal: options.signal ?? new AbortController().signal,
    warnings,
    emit(event) {
      const masked = loggable(event, job);
      if (masked.kind === "warning") warnings.push(masked.message);
      options.onEvent?.(masked);
    },
  };
}
