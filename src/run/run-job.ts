import { JobError } from "../base/errors.js";
import { Stopwatch } from "../base/stopwatch.js";
import { sumOf } from "../base/sum.js";
import type { Entry, Job } from "../job/job.js";
import { withPool } from "../native/pool.js";
import { allColumnsOf } from "../rows/all-columns.js";
import { Ledger } from "../rows/ledger.js";
import { RejectLog } from "../rows/rejects/reject-log.js";
import type { EntryPreview } from "../sinks/preview.js";
import type { PreparedRun, Run, RunInternals, Sink, SinkOutcome } from "../sinks/sink.js";
import { fitToServer, SINKS, withEngine, withVertices } from "../sinks/sinks.js";
import type { RunSummary } from "../sinks/summary.js";
import { checkSourceRunsHere } from "../sources/open-source.js";
import { RecordedQueries } from "../sources/recorded-queries.js";
import { noteProgress, progressOf } from "./progress.js";
import { type RunOptions, runSettings } from "./run-options.js";
import { summarizeRun } from "./summarize-run.js";

/** Against the memory that sorting takes. */
const SPILL_SHARE = 1.5;

export interface DryRun {
  readonly space: string;
  readonly entries: readonly EntryPreview[];
  /** For the SST entries whose size is known. */
  readonly disk: { readonly outputBytes: number; readonly scratchBytes: number };
}

/** Gives `use` the context of a run, and stops its engine afterwards. */
export async function withRun<T>(
  given: Job,
  options: RunOptions,
  internals: RunInternals,
  use: (run: Run) => Promise<T>,
): Promise<T> {
  const { checkEndpoints, replace } = options;
  const settings = runSettings(given, options);
  const job = internals.isSpaceToCome ? given : await fitToServer(given, settings);
  const rejects = new RejectLog(job);
  const records = { rejects, ledger: new Ledger(job, rejects), stopwatch: new Stopwatch() };
  const run = { ...settings, ...internals, ...records, job, entries: job.entries, checkEndpoints, replace };
  const on = (engine: Run["engine"]) => use({ ...run, engine, openEntry: internals.openEntry ?? engine.opener() });
  return internals.engine ? on(internals.engine) : withEngine(job, options, settings, on);
}

/** Every entry is checked before any sink writes. Those that this machine cannot read are refused before any contact. */
async function prepareSinks(run: Run): Promise<{ sink: Sink; prepared: PreparedRun }[]> {
  const ours = run.entries.filter((entry) => !run.engine.readsItself(entry));
  const problems = ours.flatMap(checkSourceRunsHere);
  if (problems.length > 0) throw new JobError(problems);
  const sinks = [];
  for (const [kind, load] of Object.entries(SINKS)) {
    const entries = run.entries.filter((entry) => entry.sink === kind);
    if (entries.length === 0) continue;
    const sink = await load();
    sinks.push({ sink, prepared: await sink.prepare({ ...run, entries }) });
  }
  return sinks;
}

async function runSinks(given: Run): Promise<SinkOutcome> {
  const queries = new RecordedQueries(given.job, allColumnsOf);
  const openEntry: Run["openEntry"] = (request) =>
    given.openEntry({ ...request, openSource: request.openSource ?? queries.openSource });
  const run = { ...given, openEntry };
  let all: SinkOutcome = { counts: [] };
  try {
    for (const { sink, prepared } of await run.stopwatch.time("checking", () => prepareSinks(run))) {
      if (prepared.entries[0]?.sink === "client") await run.beforeSending?.();
      const outcome = await sink.run(prepared);
      all = { ...all, ...outcome, counts: [...all.counts, ...outcome.counts] };
    }
    return all;
  } catch (error) {
    const unfinished = run.ledger.counts.filter(({ sink }) => !all.counts.some((count) => count.sink === sink));
    const done = progressOf(all);
    noteProgress(error, { ...done, counts: [...done.counts, ...unfinished] });
    throw error;
  } finally {
    await queries.close();
  }
}

export function runCheckedJob(job: Job, options: RunOptions = {}, internals: RunInternals = {}): Promise<RunSummary> {
  return withRun(job, options, internals, (run) => summarizeRun(run, () => withVertices(run, run.entries, runSinks)));
}

/** The same run, with each entry previewed. It reaches every server, and writes nothing. */
export function dryRun(job: Job, options: RunOptions = {}, internals: RunInternals = {}): Promise<DryRun> {
  return withRun(job, options, internals, async (run) => {
    const previews = new Map<Entry, EntryPreview>();
    for (const { sink, prepared } of await prepareSinks(run)) {
      await withPool(run.threads, run.signal, async (pool) => {
        for (const entry of prepared.entries) previews.set(entry, await sink.preview({ ...prepared, pool }, entry));
      });
    }
    const entries = run.entries.flatMap((entry) => previews.get(entry) ?? []);
    const total = (size: "sortBytes" | "outputBytes"): number =>
      sumOf(entries, ({ estimate }) => estimate?.[size] ?? 0);
    const scratchBytes = total("sortBytes") > run.memory ? Math.round(total("sortBytes") * SPILL_SHARE) : 0;
    return { space: job.nebula.space, entries, disk: { outputBytes: total("outputBytes"), scratchBytes } };
  });
}
