import { fileURLToPath } from "node:url";
import { JobError } from "../base/errors.js";
import { judgesEndpoints } from "../job/endpoint-tags.js";
import { hookEffects } from "../job/hook-effects.js";
import type { Job } from "../job/job.js";
import { Paths } from "../job/paths.js";
import type { LoadOptions, LoadSummary } from "../load/load-types.js";
import { usingJob } from "../run/open-job.js";
import { noteProgress, progressOf } from "../run/progress.js";
import { runCheckedJob } from "../run/run-job.js";
import { type RunOptions, runSettings } from "../run/run-options.js";
import { engineNamed } from "../sinks/sst/engine.js";
import type { RunSummary } from "../sinks/summary.js";
import { aroundHooks, consentAfterHooks, momentsOf } from "./around-hooks.js";
import { checkOptionsApply, JOB_OPTIONS, knownOptions, LOAD_OPTIONS } from "./check-options.js";

export interface JobOptions extends RunOptions {
  /** Where the job's relative paths start. By default, the working directory. */
  readonly cwd?: string;
  /** Overrides such as `tags.0.path=people`, as for `--set`. */
  readonly set?: readonly string[];
  /** Overrides every entry's sink. */
  readonly sink?: "sst" | "client";
  /** As for `-v -p`: each file source's `path` is a name in here. */
  readonly params?: Readonly<Record<string, string>>;
  /** Runs only the entries of these tags and edge types. */
  readonly only?: readonly string[];
  /** First creates what the cluster lacks of `nebula.schema`. */
  readonly createSchema?: boolean;
  /** Then puts the SST files into the cluster, and proves that they arrived. */
  readonly load?: boolean | LoadOptions;
  /** With `load`: called once the files are written, before they are loaded. */
  readonly onWritten?: (summary: RunSummary) => void | Promise<void>;
  /** As for `-r`: sends the rows of this reject file or folder again, instead of the job's own. */
  readonly replay?: string;
}

export interface JobSummary extends RunSummary {
  /** With `load`. If that only finished an interrupted load, no row was read, and `counts` is empty. */
  readonly load?: LoadSummary;
}

/** The entries that the options pick. */
export async function chosenPart(job: Job, { only, load }: JobOptions): Promise<Job> {
  return only === undefined ? job : (await import("../run/only.js")).withOnly(job, only, Boolean(load));
}

async function carryOut(whole: Job, options: JobOptions, jobWarnings: readonly string[]): Promise<JobSummary> {
  const job = await chosenPart(whole, options);
  await checkOptionsApply(job, options);
  // Also refuses a bad option before the cluster is changed.
  const context = runSettings(job, options);
  const isPart = job !== whole || options.replay !== undefined;
  const { createSchema, load, replay } = options;
  const moments = momentsOf(whole, isPart ? "part" : load ? "run and load" : "run", context);
  const consent = consentAfterHooks(job, moments, typeof load === "object" ? load : {});
  // Hooks wait until the SST files are written, unless the files depend on what they do.
  const { defines, empties } = hookEffects(job);
  const asksSpace = job.entries.some((entry) => entry.sink === "sst" && judgesEndpoints(entry));
  const isEarly = moments.includes("before") && (defines || (asksSpace && !empties));
  const checks = () => import("./ahead-of-hooks.js");
  const checkLoad = async () => (await checks()).checkLoadAhead(job, consent, context);
  let written: RunSummary | undefined;

  async function write(before: (check?: () => Promise<void>) => Promise<void>): Promise<JobSummary> {
    async function makeSpace(): Promise<void> {
      if (isEarly) await before();
      if (createSchema) await (await import("../cluster/create-schema.js")).createSchema(job, context);
    }
    async function run(): Promise<RunSummary> {
      const beforeSending = () => before(load ? checkLoad : undefined);
      const summary =
        replay === undefined
          ? await runCheckedJob(job, options, { idsFromCluster: Boolean(createSchema || load), beforeSending })
          : await (await import("../run/replay-rejects.js")).replayRejects(
              job,
              new Paths(options.cwd ?? process.cwd()).absolute(replay),
              options,
            );
      written = { ...summary, warnings: [...jobWarnings, ...context.warnings, ...summary.warnings] };
      return written;
    }

    if (moments.includes("before")) await (await checks()).checkRunAhead(job, options, isEarly, context);
    const isLoadCheckedFirst = load && isEarly && (await (await checks()).hasSpace(job, context));
    if (!isLoadCheckedFirst) await makeSpace();
    if (!load) return run();

    const { runAndLoad } = await import("../load/run-and-load.js");
    const done = await runAndLoad(job, consent, context, async () => {
      if (isLoadCheckedFirst) await makeSpace();
      const summary = await run();
      await options.onWritten?.(summary);
      await before(checkLoad);
      return summary;
    });
    const summary = written ?? {
      format: 1,
      space: job.nebula.space,
      seconds: 0,
      stages: [],
      counts: [],
      warnings: jobWarnings,
    };
    return { ...summary, warnings: [...new Set([...summary.warnings, ...context.warnings])], load: done.load };
  }

  return aroundHooks(job, moments, context, write).catch((error: unknown) => {
    if (written !== undefined) noteProgress(error, progressOf(written));
    throw error;
  });
}

export function jobInput(job: string | object): string | object {
  return job instanceof URL ? (job.protocol === "file:" ? fileURLToPath(job) : job.href) : job;
}

/**
 * Runs a job: the path or URL of a job file, or an object in the same shape. Rejected rows do not make it throw unless
 * they pass `nebula.error.max`: look at the summary's `rejects`.
 */
export async function runJob(job: string | object, given: JobOptions = {}): Promise<JobSummary> {
  const options = knownOptions("runJob", given, JOB_OPTIONS);
  if (typeof options.load === "object") knownOptions("load", options.load, LOAD_OPTIONS);
  engineNamed(options.engine);
  const { cwd, set, sink, params, onEvent } = options;
  if (sink !== undefined && sink !== "sst" && sink !== "client") {
    throw new JobError(`sink is sst or client, not "${sink}"`);
  }
  if (options.replay !== undefined && options.load) throw new JobError("replay sends nGQL, and does not go with load");
  if (options.replay === "") throw new JobError("-r (replay) needs a reject file or a folder");
  return usingJob(jobInput(job), { cwd, set, sink, params, onEvent }, (checked, warnings) =>
    carryOut(checked, options, warnings),
  );
}
