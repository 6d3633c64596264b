import { JobError, RunError } from "../base/errors.js";
import { Stopwatch } from "../base/stopwatch.js";
import { followJob, isUnfinished, listJobs, rebuildIndexes } from "../cluster/admin-jobs.js";
import { awaitSchema } from "../cluster/await-schema.js";
import { type Cluster, withCluster } from "../cluster/cluster.js";
import { describeTarget } from "../cluster/fetch-target.js";
import { healthyHosts, type StorageHost } from "../cluster/placement.js";
import type { Job } from "../job/job.js";
import { OutputReader } from "../output/output-reader.js";
import type { Manifest } from "../sinks/sst/manifest.js";
import type { Snapshot } from "../space/space.js";
import { checkOutput, totalBytes } from "./check-output.js";
import { rejectedRows, reloadRefusal, requireConsent } from "./consent.js";
import { DownloadFolders } from "./delivery/download-folders.js";
import { planDelivery } from "./delivery/plan-delivery.js";
import { requireBase } from "./diff-base.js";
import { listSome } from "./list-some.js";
import type { LoadCheck, LoadContext, LoadedType, LoadOptions, LoadSummary } from "./load-types.js";
import { prove } from "./proof/prove.js";
import { dwarfs, freshStats } from "./proof/stats.js";
import { protect, requireProtectable } from "./protection/protect.js";
import { openReceipts } from "./receipts.js";
import { download, ingest, requireOnePerName } from "./server-steps.js";
import { changedDefaults, loadedTypes, targetDifferences } from "./target-differences.js";
import { searchedTypes } from "./top-up/full-text.js";
import { TombstoneFiles } from "./top-up/tombstone-files.js";
import { TopUp } from "./top-up/top-up.js";

export type { LoadCheck, LoadOptions, LoadSummary };

/**
 * Puts the job's finished SST files into its cluster, and proves that they arrived. It can be run again if it is cut short.
 * `inputs` goes into the receipt, so that `--load` can tell later whether it would make the same files.
 */
export function loadOutput(
  job: Job,
  options: LoadOptions,
  context: LoadContext,
  inputs?: string,
): Promise<LoadSummary> {
  return withOutput(job, context, (cluster, output) => load(cluster, output, options, inputs));
}

/** Makes every check of a load, and changes nothing. */
export function checkLoad(job: Job, options: LoadOptions, context: LoadContext): Promise<LoadCheck> {
  return withOutput(job, context, async (cluster, output) => {
    const { placed, plan, folders, summary } = await prepare(cluster, output, options, new Stopwatch());
    if (options.protect !== false) await requireProtectable(cluster, { ...placed, folders: plan.folders });
    return { ...summary, staleFiles: folders?.staleFiles.length ?? 0 };
  });
}

async function withOutput<T>(
  job: Job,
  context: LoadContext,
  use: (cluster: Cluster, output: OutputReader) => Promise<T>,
): Promise<T> {
  if (job.nebula.output === undefined)
    throw new JobError("There is nothing to load: the job has no nebula.path.remote.");
  const output = await OutputReader.open(job.nebula.output, { ...context, s3: job.s3 });
  return withCluster(job, context, (cluster) => use(cluster, output)).finally(() => output.close());
}

/** All that comes before the first change. */
async function prepare(
  cluster: Cluster,
  output: OutputReader,
  options: LoadOptions,
  stopwatch: Stopwatch,
  madeFrom?: string,
) {
  const { manifest } = output;
  const snapshot = await matchingSpace(cluster, manifest);
  const hosts = await healthyHosts(cluster, snapshot.space);
  const placed = { snapshot, hosts };
  requireOnePerName(snapshot, hosts);
  await awaitSchema(cluster, snapshot, loadedTypes(manifest));
  const searched = await searchedTypes(cluster, snapshot);
  const hasIngestFailed = await awaitEarlierJobs(cluster);
  const receipts = await openReceipts(output, cluster);
  const inputs = madeFrom ?? receipts.earlier?.inputs;
  const plan = await planDelivery(cluster, output, placed, receipts.earlier, options);
  const withStats = await takesStats(cluster, manifest, options);
  const before = withStats ? await stopwatch.time("counting before", () => freshStats(cluster)) : undefined;
  const book = await requireBase(cluster, output, { receipts, snapshot, stats: before }, options);
  const counted = loadedTypes(manifest).map((type) => ({ ...type, before: before?.(type.kind, type.name) }));
  const isResumed = receipts.earlier?.state === "ingesting";
  const mayReplicasDiffer =
    snapshot.space.replicas > 1 && (receipts.followsUnfinished || (hasIngestFailed && !isResumed));
  const types = await requireConsent(
    cluster,
    manifest,
    counted,
    { receipts, inputs, searched, mayReplicasDiffer },
    options,
  );
  warnOfRisks(
    cluster,
    manifest,
    snapshot,
    types.filter(({ kind, name }) => searched.has(`${kind} ${name}`)),
  );
  const checksumKind = plan.folders?.[0]?.machine.checksumKind ?? "crc32c";
  const checked = await stopwatch.time("checking files", () => checkOutput(output, checksumKind, cluster));
  const content = { inputs, rows: checked.rowsDigest };
  const reload = manifest.diff ? undefined : reloadRefusal(receipts, content, counted, snapshot.space.name);
  if (reload !== undefined && !options.allowReload) throw new JobError(reload);

  const tombstones = new TombstoneFiles(output, checksumKind);
  const toppedUp = types.filter(({ isTopUp }) => isTopUp);
  const settings = { cluster, ...placed, output, sample: checked.sample, tombstones, searched, mayReplicasDiffer };
  const topUp = toppedUp.length > 0 ? new TopUp(settings, toppedUp) : undefined;
  if (topUp) await stopwatch.time("reading old rows", () => topUp.survey());
  const folders = plan.folders && new DownloadFolders(plan.folders, tombstones.shippedWith(checked), cluster);
  await folders?.inspect(options.clearStale ?? false);
  const summary = {
    format: 1,
    space: snapshot.space.name,
    via: plan.via,
    storageHosts: hosts.length,
    files: manifest.files.length,
    bytes: totalBytes(manifest.files),
    rejected: rejectedRows(manifest),
    types,
    topUp: topUp?.counts,
  } as const;
  return { placed, receipts: book, plan, withStats, checked, content, tombstones, topUp, folders, summary };
}

async function load(
  cluster: Cluster,
  output: OutputReader,
  options: LoadOptions,
  madeFrom?: string,
): Promise<LoadSummary> {
  const startedAt = performance.now();
  const stopwatch = new Stopwatch();
  const { manifest } = output;
  const { placed, receipts, plan, withStats, checked, content, tombstones, topUp, folders, summary } =
    await stopwatch.time("checking the cluster", () => prepare(cluster, output, options, stopwatch, madeFrom));
  const { snapshot, hosts } = placed;
  const { types } = summary;

  /** Gives the DOWNLOAD job, if one brought the files. */
  async function deliver(): Promise<number | undefined> {
    if (plan.via !== "hdfs") return void (await folders?.copy());
    // DOWNLOAD fails on a file that is already there.
    await folders?.removeOurs();
    let job = plan.reusedDownload ?? (await download(cluster, snapshot, output.location));
    if (tombstones.files.length > 0) job = await tombstones.download(cluster);
    await folders?.verify();
    return job;
  }

  const bytesComing = folders?.bytesNeededIn.bind(folders);
  const protection =
    options.protect === false
      ? undefined
      : await stopwatch.time("protecting", () => protect(cluster, { ...placed, folders: plan.folders, bytesComing }));
  if (receipts.earlier === undefined) await receipts.record({ state: "copying", types, ...content });
  await folders?.clearStale();
  try {
    const downloadJob = await stopwatch.time("copying", deliver);
    await stopwatch.time("checking the cluster", async () => {
      await folders?.confirm();
      await requireUnchanged(cluster, manifest, hosts);
    });
    await receipts.record({ state: "ingesting", types, ...content, downloadJob: folders ? undefined : downloadJob });
    if (topUp) await stopwatch.time("sending rows", () => topUp.sendRows());
    await stopwatch.time("ingesting", () => ingest(cluster, snapshot));
  } finally {
    const failures = folders && (await stopwatch.time("removing copies", () => folders.removeOurs()));
    for (const message of failures ?? []) cluster.emit({ kind: "warning", message });
  }

  const incomplete = snapshot.indexes.filter(
    (index) =>
      !topUp?.covers(index) && manifest.indexes.some(({ name, needsRebuild }) => name === index.name && needsRebuild),
  );
  if (incomplete.length > 0) await stopwatch.time("rebuilding indexes", () => rebuildIndexes(cluster, incomplete));
  const takeStats = withStats ? () => stopwatch.time("counting after", () => freshStats(cluster)) : undefined;
  const proof = await stopwatch.time("proving", () =>
    prove(cluster, placed, checked, types, topUp?.formerRows ?? [], takeStats),
  );
  await receipts.record({ state: "loaded", types: proof.types, ...content, isProtected: protection !== undefined });
  return {
    ...summary,
    ...proof,
    rebuiltIndexes: incomplete.map(({ name }) => name),
    staleFilesCleared: folders?.staleFiles.length ?? 0,
    protection,
    seconds: (performance.now() - startedAt) / 1000,
    stages: stopwatch.stages,
  };
}

async function takesStats(cluster: Cluster, manifest: Manifest, options: LoadOptions): Promise<boolean> {
  if (options.stats === false) return false;
  if (!(options.allowExistingData || manifest.diff) || !(await dwarfs(cluster, loadedTypes(manifest)))) return true;
  cluster.emit({ kind: "info", message: "The space is far larger than these files, so its rows are not counted" });
  return false;
}

async function matchingSpace(cluster: Cluster, manifest: Manifest): Promise<Snapshot> {
  const live = await describeTarget(cluster);
  const differences = targetDifferences(manifest, live);
  if (differences.length === 0) return live.snapshot;
  const cause = manifest.idsAssumed ? "They were made from a .ngql file, with the ids of a fresh cluster. " : "";
  throw new JobError(
    `The files do not fit space ${live.snapshot.space.name}, so nothing was loaded:\n${listSome(differences)}\n  ${cause}Run the job again with --load, which takes the schema from the cluster.`,
  );
}

/** A copy may take hours, in which a schema can be altered, a host lost or a partition moved. */
async function requireUnchanged(cluster: Cluster, manifest: Manifest, hosts: readonly StorageHost[]): Promise<void> {
  const quiet = { ...cluster, emit: () => {} };
  const { space } = await matchingSpace(quiet, manifest);
  if (JSON.stringify(await healthyHosts(cluster, space)) !== JSON.stringify(hosts)) {
    throw new RunError(
      "Partitions moved between storage hosts during the copy, so nothing was loaded. Run the load again.",
    );
  }
}

/** `searched` are the loaded types with a full-text index. Its listeners do see a top-up's rows. */
function warnOfRisks({ emit }: Cluster, manifest: Manifest, live: Snapshot, searched: readonly LoadedType[]): void {
  if (searched.some(({ isTopUp }) => !isTopUp)) {
    emit({
      kind: "warning",
      message:
        "The space has full-text listeners, which never see ingested rows. Run REBUILD FULLTEXT INDEX once the space is protected and hosts may change: before that, it only replays the Raft log.",
    });
  }
  const changed = changedDefaults(manifest, live);
  if (changed.length > 0) {
    emit({
      kind: "warning",
      message: `The files were made with another default for ${changed.join(", ")} than the cluster has.`,
    });
  }
}

/**
 * The server carries on with the jobs of a load that was interrupted, and they use the download folders.
 * Tells whether the newest INGEST has failed.
 */
async function awaitEarlierJobs(cluster: Cluster): Promise<boolean> {
  let hasIngestFailed = false;
  for (const { id, command, status } of (await listJobs(cluster)).sort((a, b) => a.id - b.id)) {
    let hasFailed = status !== "FINISHED";
    if (isUnfinished(status)) {
      cluster.emit({ kind: "info", message: `Waiting for job ${id} (${command}) to end` });
      hasFailed = (await followJob(cluster, id)) !== undefined;
    }
    if (command === "INGEST") hasIngestFailed = hasFailed;
  }
  return hasIngestFailed;
}
