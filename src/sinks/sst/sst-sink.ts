import { codeOf, JobError } from "../../base/errors.js";
import { storeFor } from "../../files/store-for.js";
import type { Entry } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import { withPool } from "../../native/pool.js";
import { destinationOf, makeMapping } from "../../rows/mapping.js";
import { notingWrite } from "../../rows/rejects/last-write.js";
import { TooManyRejects } from "../../rows/rejects/reject-log.js";
import { type EntryPreview, previewRows } from "../preview.js";
import { resolveTarget } from "../resolve-target.js";
import type { PreparedRun, Sink, SinkOutcome, SinkRun } from "../sink.js";
import { encodingSettings } from "./encode-entry.js";
import { FILE_SIZING } from "./key-ranges.js";
import { LossGuard } from "./loss-guard.js";
import { describeTable, makeManifest } from "./make-manifest.js";
import { OutputFolder } from "./output-folder.js";
import { Staging } from "./staging.js";
import { countLooseEnds, skewWarning, summarizeOutput, summarizeSchemas } from "./summarize.js";

type Guarded = PreparedRun & { readonly guard: LossGuard };

/** Whether the same command would fail in the same way, from the work that was kept. */
function wouldRecur(error: unknown): boolean {
  const isDamaged = error instanceof Error && codeOf(error.cause) === "DAMAGED_RUN";
  return isDamaged || error instanceof JobError || error instanceof TooManyRejects;
}

/** Writes the run's entries as SST files. The output appears whole, or the earlier one stays as it was. */
async function writeFiles(run: SinkRun & Guarded, beginWriting: () => Promise<unknown>): Promise<SinkOutcome> {
  const { engine, guard, sizing = FILE_SIZING, replace = false } = run;
  const { output: location, scratch } = run.job.nebula;
  if (location === undefined) throw new JobError("set nebula.path.remote to the folder for the SST files");
  const folder = new OutputFolder(location, await storeFor(location, run.job));
  const staging = await Staging.open(location, scratch);
  let keepsWork = false;
  try {
    await folder.prepare();
    const { stagingFolder, workFolder } = staging;
    const built = await engine.buildTables({
      ...run,
      sizing,
      stagingFolder,
      workFolder,
      allowUploads: () => folder.allowUploads(),
      checkTallies: (tallies) => guard.checkTallies(tallies, run.rejects),
    });
    const manifest = makeManifest(run, built);
    const looseEnds = run.checkEndpoints
      ? await run.stopwatch.time("checking endpoints", () => countLooseEnds(run, built.tables))
      : undefined;
    await run.rejects.sync();
    // A run on another machine may have filled the folder meanwhile.
    (await LossGuard.open(run, replace)).checkTallies(built.tallies, run.rejects);
    const staged = new Map(built.tables.map((table) => [describeTable(table).path, table.path]));
    await beginWriting();
    await run.stopwatch.time("committing", () => folder.commit(manifest, staged, run));

    const output = summarizeOutput(location, built, manifest);
    const skew = skewWarning(output);
    if (skew !== undefined) run.emit({ kind: "warning", message: skew });
    return { counts: summarizeSchemas(run, { built, manifest, looseEnds }), output };
  } catch (error) {
    run.pool.close();
    await folder.withdrawUploads().catch(() => {});
    keepsWork = !wouldRecur(error) && (await staging.isResumable());
    if (keepsWork)
      run.emit({ kind: "info", message: `The same command resumes from the work kept in ${staging.workFolder}` });
    throw error;
  } finally {
    await staging.close({ keepsWork }).catch((error: Error) => {
      run.emit({ kind: "warning", message: `could not remove the scratch files: ${error.message}` });
    });
  }
}

async function preview(run: SinkRun, entry: Entry): Promise<EntryPreview> {
  const mapping = makeMapping(entry, run);
  return previewRows(run, entry, {
    columns: mapping.columns,
    settings: encodingSettings({ ...run, sizing: FILE_SIZING }, mapping),
    show({ segment }, limit) {
      const rows = addon().segmentPairs({ space: run.space, segment: segment.handle, limit });
      addon().release(segment.handle);
      return { rows, memory: segment.memory };
    },
  });
}

export const sstSink: Sink<Guarded> = {
  async prepare(run) {
    const destination = destinationOf(run.target ?? (await resolveTarget(run)), run.now);
    return { ...run, ...destination, guard: await LossGuard.open(run, run.replace === true) };
  },
  preview,
  run: (run) =>
    notingWrite(run, (begin) => withPool(run.threads, run.signal, (pool) => writeFiles({ ...run, pool }, begin))),
};
