import path from "node:path";
import { JobError } from "../base/errors.js";
import { isUrl, withoutFileScheme } from "../files/location.js";
import type { Entry, Job } from "../job/job.js";
import { type RejectLine, readRejects } from "../rows/rejects/read-rejects.js";
import { clientSink, withClientRun, withLanes } from "../sinks/client/client-sink.js";
import { entryFor, Replay } from "../sinks/client/replay.js";
import type { Run, SinkOutcome } from "../sinks/sink.js";
import { withVertices } from "../sinks/sinks.js";
import type { RunSummary } from "../sinks/summary.js";
import { ReplayFiles } from "./replay-files.js";
import { withRun } from "./run-job.js";
import type { RunOptions } from "./run-options.js";
import { summarizeRun } from "./summarize-run.js";

async function* linesOf({ due, store }: ReplayFiles): AsyncGenerator<readonly [file: string, line: RejectLine]> {
  for (const { location: file } of due) for await (const line of readRejects(store, file)) yield [file, line];
}

/** Reads every line before any is sent, and gives the entries that have rows to convert. */
async function entriesNeeded(files: ReplayFiles, job: Job, signal: AbortSignal): Promise<Entry[]> {
  const needed = new Set<Entry | undefined>();
  for await (const [file, { line, record }] of linesOf(files)) {
    signal.throwIfAborted();
    if (record !== undefined && record.space !== job.nebula.space) {
      const message = `the row is for the space ${record.space}, not ${job.nebula.space}: name this job's reject file alone`;
      throw new JobError([{ file, line, message }]);
    }
    if (record?.row !== undefined) needed.add(entryFor(record, job.entries));
  }
  // An entry's namesakes come along, so that a row finds the same one among these as in the whole job.
  const isNeeded = ({ kind, name }: Entry) => [...needed].some((entry) => entry?.kind === kind && entry.name === name);
  return job.entries.filter(isNeeded).map((entry) => ({ ...entry, sink: "client", watermark: undefined }));
}

/** Sends the rows of a reject file, of one of Exchange's error files, or of a folder of either, as nGQL. */
export function replayRejects(job: Job, location: string, options: RunOptions = {}): Promise<RunSummary> {
  return withRun(job, { ...options, engine: undefined, master: undefined }, {}, (run) =>
    summarizeRun(run, () => withVertices(run, [], (tracking) => replay(tracking, location))),
  );
}

async function replay(started: Run, location: string): Promise<SinkOutcome> {
  const { job } = started;
  const plain = withoutFileScheme(location);
  const files = await ReplayFiles.at(isUrl(plain) ? plain : path.resolve(plain), job, started);
  if (files.due.length === 0) return { counts: [] };
  const entries = await entriesNeeded(files, job, started.signal);
  await files.requireCurrent();
  const counts = await withClientRun(await clientSink.prepare({ ...started, entries }), 0, (run) =>
    withLanes(run, async (lanes) => {
      await run.beginWriting();
      const replaying = new Replay(run, lanes);
      let done = 0;
      for await (const [file, line] of linesOf(files)) {
        await replaying.take(file, line);
        run.emit({ kind: "progress", stage: "replaying", unit: "rows", done: ++done });
      }
      return replaying.finish();
    }),
  );
  await started.rejects.sync();
  await files.markReplayed(started);
  return { counts };
}
