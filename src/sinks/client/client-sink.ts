import { setMaxListeners } from "node:events";
import { JobError, RunError } from "../../base/errors.js";
import type { Entry } from "../../job/job.js";
import { withPool } from "../../native/pool.js";
import { destinationOf } from "../../rows/mapping.js";
import { notingWrite } from "../../rows/rejects/last-write.js";
import type { EntryReader } from "../../sources/entry-reader.js";
import { sourceTypeOf } from "../../sources/registry.js";
import { isVersion1 } from "../../space/space.js";
import { type EntryPreview, previewRows } from "../preview.js";
import { resolveTarget } from "../resolve-target.js";
import { announced, type Run, type Sink, type SinkOutcome, type SinkRun } from "../sink.js";
import { type ClientRun, type NamedTally, type PreparedClient, summarizeTallies } from "./client-run.js";
import { resolveClientTarget } from "./client-target.js";
import { Lanes } from "./lanes.js";
import { type Rendering, renderingOf } from "./rendering.js";
import { openSavedState, overlap } from "./saved-state.js";
import { sendEntry } from "./send-entry.js";
import { SharedInputs } from "./shared-inputs.js";
import { sourceFloors } from "./source-floors.js";
import { StreamRecord } from "./stream-record.js";
import { beyondVersion1 } from "./version1/limits.js";
import { Watermark } from "./watermark.js";

/** How long a stream that is told to stop may take over the rows that it has read. Container managers allow 30 s. */
const DRAIN_MS = 20_000;

const isEndless = ({ source }: Entry): boolean => sourceTypeOf(source).isEndless ?? false;

/** Gives `use` a run that stops at its first failure, and after the settings' signal as late as `graceMs` says. */
export async function withClientRun<T>(
  settings: PreparedClient,
  graceMs: number,
  use: (run: ClientRun) => Promise<T>,
): Promise<T> {
  settings.signal.throwIfAborted();
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  const fail = (error: unknown): void => stop.abort(error);
  let timer: NodeJS.Timeout | undefined;
  const onAbort = (): void => {
    const late = new RunError(
      "Stopped before the server had acknowledged the last rows. The next run sends them again.",
    );
    if (graceMs === 0) fail(settings.signal.reason);
    else timer = setTimeout(fail, graceMs, late);
  };
  settings.signal.addEventListener("abort", onAbort);
  try {
    const run = { ...settings, fail };
    return await notingWrite(run, (beginWriting) =>
      withPool(settings.threads, stop.signal, (pool) => use({ ...run, signal: stop.signal, pool, beginWriting })),
    );
  } finally {
    clearTimeout(timer);
    settings.signal.removeEventListener("abort", onAbort);
  }
}

/** Signs out however `use` ends. */
export async function withLanes<T>(run: ClientRun, use: (lanes: Lanes) => Promise<T>): Promise<T> {
  const lanes = new Lanes(run);
  try {
    return await use(lanes);
  } catch (error) {
    run.fail(error);
    throw run.signal.reason;
  } finally {
    await lanes.close();
  }
}

async function sendInTurn(run: ClientRun, lanes: Lanes, isLastWork: boolean): Promise<NamedTally[]> {
  const states = await openSavedState(run);
  const floors = sourceFloors(states, run.target);
  const inputs = new SharedInputs(run.job, run.entries);
  const tallies: NamedTally[] = [];
  for (const [index, entry] of run.entries.entries()) {
    const send = async () => {
      const rendering = renderingOf(entry, run);
      const reader = await run.openEntry({ ...run, entry, columns: rendering.columns, floors: floors.get(entry) });
      // These rows would undo what later entries wrote in an earlier run, so those must start again too.
      const beforeStart = async (): Promise<void> => {
        for (const later of run.entries.slice(index))
          if (overlap(entry, later)) await states.get(later)?.checkpoint?.store.remove();
      };
      const work = { rendering, reader, lanes, ...states.get(entry), beforeStart };
      const tally = await inputs
        .requireUnchanged(entry)
        .then(() => sendEntry(run, work))
        .finally(() => reader.close());
      if (!isLastWork || run.entries.slice(index + 1).some((later) => overlap(entry, later))) await lanes.settle();
      return tally;
    };
    const stage = `sending ${entry.kind} ${entry.name}`;
    tallies.push({ ...entry, tally: await announced(run, entry, () => run.stopwatch.time(stage, send)) });
  }
  await run.rejects.sync();
  await run.ledger.judge();
  for (const { checkpoint } of states.values()) await checkpoint?.store.remove();
  return tallies;
}

/** Reads until `stopReading`, and then delivers what has been read. */
async function sendSideBySide(run: ClientRun, stopReading: AbortSignal): Promise<NamedTally[]> {
  const records = await StreamRecord.openAll(run, run.entries);
  const signal = AbortSignal.any([run.signal, stopReading]);
  const streams: { rendering: Rendering; reader: EntryReader }[] = [];
  try {
    for (const entry of run.entries) {
      const rendering = renderingOf(entry, run);
      streams.push({ rendering, reader: await run.openEntry({ ...run, signal, entry, columns: rendering.columns }) });
    }
    const sending = streams.map(async (stream) => {
      const { entry } = stream.rendering;
      const send = () => withLanes(run, (lanes) => sendEntry(run, { ...stream, lanes, record: records.get(entry) }));
      return { ...entry, tally: await announced(run, entry, send) };
    });
    await run.stopwatch.time("following streams", () => Promise.allSettled(sending));
    return await Promise.all(sending);
  } finally {
    await Promise.all(streams.map(({ reader }) => reader.close()));
  }
}

/** Sends the entries as nGQL: those that end in turn, and then the endless ones until the run is told to stop. */
async function sendAll(settings: PreparedClient): Promise<SinkOutcome> {
  const endless = settings.entries.filter(isEndless);
  const finite = settings.entries.filter((entry) => !isEndless(entry));
  const tallies = await withClientRun({ ...settings, entries: finite }, 0, async (run) => {
    if (finite.length > 0) await StreamRecord.openAll(run, endless);
    return withLanes(run, (lanes) => sendInTurn(run, lanes, endless.length === 0));
  });
  if (endless.length > 0) {
    const follow = (run: ClientRun) => sendSideBySide(run, settings.signal);
    tallies.push(...(await withClientRun({ ...settings, entries: endless }, DRAIN_MS, follow)));
  }
  return { counts: summarizeTallies(tallies, settings.created) };
}

async function prepare(run: Run): Promise<PreparedClient> {
  const { job, entries, now, isReproducible } = run;
  const filed = run.isSpaceToCome ? await resolveTarget(run) : undefined;
  const { target, serverOffsetSeconds } = filed
    ? { target: filed, serverOffsetSeconds: filed.snapshot.utcOffsetSeconds }
    : await resolveClientTarget({ ...job, entries }, run);
  const problems = isVersion1(target.snapshot.serverVersion) ? beyondVersion1(job, target) : [];
  if (problems.length > 0) throw new JobError(problems);
  // A write time that the user has fixed says nothing of the present.
  const startSeconds = (isReproducible ? Date.now() : now.getTime()) / 1000;
  return {
    ...run,
    ...destinationOf(target, now),
    nebula: job.nebula,
    serverOffsetSeconds,
    startSeconds,
    created: new Map(),
  };
}

/** An entry from its watermark on, with each row as a statement of its own. */
async function preview(run: PreparedClient & SinkRun, entry: Entry): Promise<EntryPreview> {
  const { columns, form, readSettings } = renderingOf(entry, run, 1);
  const watermark = await Watermark.open(run, entry);
  watermark?.announce();
  return previewRows(run, entry, {
    columns,
    settings: readSettings(watermark?.rule),
    show: ({ lanes: [rows] }, limit) => ({
      rows: rows ? Array.from(rows.ends.subarray(0, limit), (_, row) => form.textOfRow(rows, row)) : [],
      memory: 0,
    }),
  });
}

export const clientSink: Sink<PreparedClient> = { prepare, preview, run: sendAll };
