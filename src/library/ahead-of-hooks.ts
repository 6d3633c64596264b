// A `before` hook may clear the space, and a refusal after it would leave that empty. So these checks come first.
import { JobError } from "../base/errors.js";
import type { RunContext } from "../base/events.js";
import { withCluster } from "../cluster/cluster.js";
import { fetchTarget } from "../cluster/fetch-target.js";
import { checkAgainstSpace } from "../job/check-against-space.js";
import { hookEffects } from "../job/hook-effects.js";
import type { Job } from "../job/job.js";
import { parseTarget, readTarget } from "../job/read-target.js";
import { checkLoad } from "../load/load-output.js";
import type { LoadContext, LoadOptions } from "../load/load-types.js";
import { withPool } from "../native/pool.js";
import { sourceColumnsOf } from "../rows/mapping.js";
import { openEntry } from "../rows/open-entry.js";
import type { RunOptions } from "../run/run-options.js";
import { describeSpace } from "../sinks/client/describe-space.js";
import { LossGuard } from "../sinks/sst/loss-guard.js";
import type { Manifest } from "../sinks/sst/manifest.js";
import { statementsFor } from "../space/definition.js";
import type { Schema } from "../space/space.js";

/** The work itself says all that there is to say. */
const quiet = ({ signal, threads }: LoadContext): LoadContext => ({ signal, threads, emit: () => {} });

function unlessJobError(error: unknown): undefined {
  if (!(error instanceof JobError)) throw error;
}

export async function hasSpace(job: Job, context: RunContext): Promise<boolean> {
  return (await withCluster(job, quiet(context), ({ meta }) => meta.findSpace(job.nebula.space))) !== undefined;
}

/** graphd tells that there is a default, but not which. */
const lenient = (schema: Schema): Schema => ({
  ...schema,
  columns: schema.columns.map((column) => ({
    ...column,
    nullable: column.nullable || column.defaultHex !== undefined,
  })),
});

/** Checks the job against the schema that the hooks will leave. If they cannot be followed, the server will judge. */
async function checkComingSchema(job: Job, createsSchema: boolean, context: RunContext): Promise<void> {
  const told = await describeSpace(job, context).catch(unlessJobError);
  if (told === undefined || told.majorVersion === 1 || (!told.schemas && job.nebula.meta.length === 0)) return;
  const now = told.schemas ?? (await fetchTarget(job, context)).snapshot;
  const filed = createsSchema ? statementsFor((await readTarget(job)).snapshot) : [];
  const types = { tags: now.tags.map(lenient), edges: now.edges.map(lenient), indexes: [] };
  const present = statementsFor({ format: 1, serverVersion: "3.8", utcOffsetSeconds: 0, space: now.space, ...types });
  const text = [...present, hookEffects(job).text, ...filed].join("\n;");
  const coming = await parseTarget(text, "nebula.hooks.before", job).catch(unlessJobError);
  const problems = coming ? checkAgainstSpace(job, coming) : [];
  if (problems.length > 0) throw new JobError(problems);
}

/** What a run would otherwise find only after the hooks. `isEarly` if they also precede its SST files. */
export async function checkRunAhead(
  job: Job,
  { engine, replace = false, createSchema = false }: RunOptions & { readonly createSchema?: boolean },
  isEarly: boolean,
  loud: RunContext,
): Promise<void> {
  const context = quiet(loud);
  await withPool(1, context.signal, async (pool) => {
    for (const entry of job.entries) {
      if (entry.sink === "sst" && (!isEarly || engine === "spark")) continue;
      const reader = await openEntry({
        ...context,
        job,
        entry,
        pool,
        columns: sourceColumnsOf(entry),
        isPreview: true,
      });
      await reader.close();
    }
  });
  if (!isEarly) return;
  const entries = job.entries.filter(({ sink }) => sink === "sst");
  if (entries.length > 0) await LossGuard.open({ job, entries }, replace);
  await checkComingSchema(job, createSchema, context);
}

/** Every check of a load, as it will come out after the hooks. */
export async function checkLoadAhead(job: Job, options: LoadOptions, context: LoadContext): Promise<void> {
  await checkLoad(job, hookEffects(job).empties ? { ...options, stats: false } : options, quiet(context));
}

/** The same for files that were made earlier, which the hooks may spoil or make fit. */
export async function checkFolderAhead(job: Job, manifest: Manifest, options: LoadOptions, context: LoadContext) {
  const { defines, removes, empties, drops } = hookEffects(job);
  if (defines && !(removes && (await hasSpace(job, context)))) return;
  const dropped = manifest.counts.find(({ name }) => drops(name));
  if (dropped !== undefined) {
    throw new JobError(
      `nebula.hooks.before drop the ${dropped.kind} ${dropped.name}, and the files would not fit a new one. Run the job with --load.`,
    );
  }
  if (empties && manifest.diff)
    throw new JobError("nebula.hooks.before clear the space, and a diff holds only changes. Load the full output.");
  await checkLoadAhead(job, options, context);
}
