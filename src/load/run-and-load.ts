import { JobError, RunError } from "../base/errors.js";
import type { RunContext } from "../base/events.js";
import { withCluster } from "../cluster/cluster.js";
import { describeTarget } from "../cluster/fetch-target.js";
import { healthyHosts } from "../cluster/placement.js";
import type { FileInfo } from "../files/file-store.js";
import { filesFingerprint, formerFingerprint } from "../files/files-fingerprint.js";
import { findFiles } from "../files/find-files.js";
import { joinLocation } from "../files/location.js";
import { storeFor } from "../files/store-for.js";
import type { Job } from "../job/job.js";
import { OutputReader } from "../output/output-reader.js";
import { jobFingerprint } from "../sinks/sst/job-fingerprint.js";
import { findManifest, RECEIPTS_NAME } from "../sinks/sst/manifest.js";
import { checkOutput } from "./check-output.js";
import { reloadRefusal } from "./consent.js";
import { wayOf } from "./delivery/plan-delivery.js";
import { findFoldersInSight, findStorageFolders } from "./delivery/storage-folders.js";
import { loadOutput } from "./load-output.js";
import type { LoadContext, LoadOptions, LoadSummary } from "./load-types.js";
import { freshStats } from "./proof/stats.js";
import { requireProtectable } from "./protection/protect.js";
import { openReceipts, type Receipt, type ReceiptBook } from "./receipts.js";
import { requireOnePerName } from "./server-steps.js";
import { targetDifferences } from "./target-differences.js";

/**
 * `--load`: has `run` make the files, and loads them. If the same command was cut short while loading, it finishes that
 * load instead, since new files would be strangers to the files and rows that the first ones left.
 */
export async function runAndLoad<Run>(
  job: Job,
  options: LoadOptions,
  context: LoadContext,
  run: () => Promise<Run>,
): Promise<{ run?: Run; load: LoadSummary }> {
  const { output } = job.nebula;
  if (output === undefined || !job.entries.some((entry) => entry.sink === "sst")) {
    throw new JobError("--load loads SST files, and no entry has sink: sst. Leave it out, or add --sink sst.");
  }
  const files = await inputFiles(job);
  const inputs = digestInputs(job, files, filesFingerprint);
  const unfinished = await preflight(job, output, files, options, context);
  if (unfinished?.isUnchanged) {
    context.emit({
      kind: "info",
      message: `The job and its files are unchanged, so the unfinished load of ${output} goes on`,
    });
    return { load: await loadOutput(job, options, context, inputs) };
  }
  if (unfinished?.mayHaveIndexedRows && !options.allowExistingData) {
    throw new JobError(
      `The load of ${output} is unfinished, and may have left indexed rows. Finish it with nebula-bulk load, or pass --allow-existing-data to load new files over them.`,
    );
  }
  return { run: await run(), load: await loadOutput(job, options, context, inputs) };
}

/** Finds, before hours go into making files, what would stop any load. Gives the earlier load, if that can be finished. */
function preflight(job: Job, location: string, files: InputFiles, options: LoadOptions, context: LoadContext) {
  // The run and the load repeat whatever there is to warn of.
  const emit: RunContext["emit"] = (event) => event.kind !== "warning" && context.emit(event);
  return withCluster(job, { ...context, emit }, async (cluster) => {
    const live = await describeTarget(cluster);
    const { space } = live.snapshot;
    const hosts = await healthyHosts(cluster, space);
    requireOnePerName(live.snapshot, hosts);
    const via = wayOf(job.nebula.load, location, options);
    const folders = await (via === "hdfs"
      ? findFoldersInSight(cluster, hosts, space.id)
      : findStorageFolders(cluster, hosts, space.id, via === "ssh"));
    if (options.protect !== false) await requireProtectable(cluster, { snapshot: live.snapshot, hosts, folders });

    const store = await storeFor(location, job);
    const manifest = await findManifest(location, store);
    if (manifest?.snapshot.space.id !== space.id) return undefined;
    const receipts = await openReceipts({ location, store, manifest }, cluster);
    const { earlier } = receipts;
    const inputs = digestInputs(job, files, filesFingerprint);
    if (earlier !== undefined && earlier.state !== "loaded") {
      if (targetDifferences(manifest, live).length > 0) return undefined;
      const saved = await store.stat(joinLocation(location, RECEIPTS_NAME));
      const former = saved && digestInputs(job, files, (found) => formerFingerprint(found, saved));
      return {
        isUnchanged: earlier.inputs !== undefined && [inputs, former].includes(earlier.inputs),
        mayHaveIndexedRows: earlier.state === "ingesting" && manifest.indexes.length > 0,
      };
    }
    if (earlier !== undefined && earlier.rows === undefined)
      await noteRows(job, location, receipts, earlier, { ...context, emit });
    if (!options.allowReload && inputs !== undefined && earlier?.inputs === inputs) {
      const stats = options.stats === false ? undefined : await freshStats(cluster);
      const types = earlier.types.map((type) => ({ ...type, before: stats?.(type.kind, type.name) }));
      const refusal = reloadRefusal(receipts, { inputs }, types, space.name);
      if (refusal !== undefined) throw new JobError(`The job and its files are unchanged. ${refusal}`);
    }
    return undefined;
  });
}

/** A receipt without a digest knows its rows only by their files, which the run is about to replace. */
async function noteRows(job: Job, location: string, receipts: ReceiptBook, earlier: Receipt, context: LoadContext) {
  const output = await OutputReader.open(location, { ...context, s3: job.s3 });
  try {
    await receipts.record({ ...earlier, rows: (await checkOutput(output, "crc32c", context)).rowsDigest });
  } catch (error) {
    context.signal.throwIfAborted();
    if (!(error instanceof RunError)) throw error;
    context.emit({
      kind: "info",
      message: `The files of the last load are damaged or gone, so the new rows cannot be compared with them`,
    });
  } finally {
    await output.close();
  }
}

/** For each entry. Undefined if the job reads a database, as nothing shows that one is unchanged. */
type InputFiles = readonly (readonly FileInfo[])[] | undefined;

async function inputFiles(job: Job): Promise<InputFiles> {
  const lists = [];
  for (const { source } of job.entries) {
    if (!("path" in source)) return undefined;
    // The run says what is wrong with a path, and at which line of the job.
    const files = await findFiles(source.path, await storeFor(source.path, job)).catch(() => undefined);
    if (files === undefined) return undefined;
    lists.push(files);
  }
  return lists;
}

function digestInputs(job: Job, lists: InputFiles, fingerprint: (files: readonly FileInfo[]) => string | undefined) {
  return (
    lists &&
    jobFingerprint(
      job,
      lists.map((files) => fingerprint(files)),
    )
  );
}
