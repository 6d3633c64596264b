import { JobError } from "../base/errors.js";
import type { RunContext } from "../base/events.js";
import { storeFor } from "../files/store-for.js";
import type { Job } from "../job/job.js";
import { Paths } from "../job/paths.js";
import type { LoadCheck, LoadOptions, LoadSummary } from "../load/load-types.js";
import { usingJob } from "../run/open-job.js";
import { noteProgress } from "../run/progress.js";
import { runSettings } from "../run/run-options.js";
import { type Manifest, readManifest } from "../sinks/sst/manifest.js";
import { aroundHooks, consentAfterHooks, momentsOf } from "./around-hooks.js";
import { knownOptions, LOAD_OUTPUT_OPTIONS } from "./check-options.js";
import { type JobOptions, jobInput } from "./run-job.js";

export interface LoadOutputOptions
  extends LoadOptions,
    Pick<JobOptions, "cwd" | "set" | "sink" | "params" | "signal" | "onEvent"> {
  /** Any output folder, as a path or a URL. The job then need only name the cluster. By default, the job's own. */
  readonly folder?: string;
}

type Loading<T> = (job: Job, manifest: Manifest, options: LoadOptions, context: RunContext) => Promise<T>;

/** Gives `use` the job with the folder as its output. */
async function withOutput<T>(taker: string, input: string | object, given: LoadOutputOptions, use: Loading<T>) {
  const { folder, cwd, set, sink, params, signal, onEvent, ...options } = knownOptions(
    taker,
    given,
    LOAD_OUTPUT_OPTIONS,
  );
  if (folder === "") throw new JobError("The name of the output folder is empty");
  const reading = { cwd, set, sink, params, onEvent, clusterOnly: folder !== undefined };
  return usingJob(jobInput(input), reading, async (read) => {
    const output = folder === undefined ? read.nebula.output : new Paths(cwd ?? process.cwd()).absolute(folder);
    if (output === undefined)
      throw new JobError("There is nothing to load: name an output folder, as the job has no nebula.path.remote.");
    const manifest = await readManifest(output, await storeFor(output, read));
    const job = {
      ...read,
      nebula: { ...read.nebula, output, space: read.nebula.space || manifest.snapshot.space.name },
    };
    return use(job, manifest, options, runSettings(job, { signal, onEvent })).catch((error: unknown) => {
      noteProgress(error, { counts: manifest.counts.map((count) => ({ ...count, sink: "sst", unwritten: 0 })) });
      throw error;
    });
  });
}

/** Puts finished SST files into the job's cluster, and proves that they arrived. It can be run again if it is cut short. */
export function loadOutput(job: string | object, options: LoadOutputOptions = {}): Promise<LoadSummary> {
  return withOutput("loadOutput", job, options, async (job, manifest, options, context) => {
    const isHeld = (name: string) => manifest.counts.some((count) => count.name === name);
    const isWhole = job.entries.every(({ sink, name }) => sink !== "sst" || isHeld(name));
    const moments = momentsOf(job, isWhole ? "load" : "part", context);
    const consent = consentAfterHooks(job, moments, options);
    return aroundHooks(job, moments, context, async (before) => {
      await before(async () => (await import("./ahead-of-hooks.js")).checkFolderAhead(job, manifest, consent, context));
      return (await import("../load/load-output.js")).loadOutput(job, consent, context);
    });
  });
}

/** Makes every check of `loadOutput`, and throws as that would. It runs no hook, and copies and ingests nothing. */
export function checkLoad(job: string | object, options: LoadOutputOptions = {}): Promise<LoadCheck> {
  return withOutput("checkLoad", job, options, async (job, _, options, context) =>
    (await import("../load/load-output.js")).checkLoad(job, options, context),
  );
}
