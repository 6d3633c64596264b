import fs from "node:fs/promises";
import { awaitedLater, mapLimited } from "../../../base/concurrency.js";
import { sumOf } from "../../../base/sum.js";
import { makePrivateFolder } from "../../../files/private-folder.js";
import { syncToDisk, writing } from "../../../files/writing.js";
import type { TableResult } from "../../../native/types.js";
import type { SstRun, StagedTable } from "../built-tables.js";
import type { ExternalSort, SortedRange } from "../external-sort.js";
import type { Journal, TableRecord } from "../journal.js";
import { writeTable } from "../write-table.js";
import type { DerivedSorts } from "./derived-sorts.js";
import { spentRunsOf } from "./spent-runs.js";

/** The disk works while the threads go on, but is not left so far behind that descriptors run out. */
const MOST_SYNCS_PENDING = 32;

export interface TableSettings {
  readonly stage: string;
  readonly sort: ExternalSort;
  /** Takes the index entries and vertex keys, if the sort's pairs give rise to any. */
  readonly derived?: DerivedSorts;
  /** Set if the rows were spilled. Each task then leaves all its results on disk, and is noted as done. */
  readonly journal?: Journal;
  readonly earlier: ReadonlyMap<string, TableRecord>;
  /** Whether each of the sort's runs is removed as soon as its ranges are written. */
  readonly removesRuns?: boolean;
}

/** The threads finish together this way. */
const largestFirst = (ranges: readonly SortedRange[]): SortedRange[] => ranges.toSorted((a, b) => b.weight - a.weight);

/** Writes a file for each range of a sort, and then of what its pairs give rise to. */
export async function writeTables(run: SstRun, settings: TableSettings): Promise<StagedTable[]> {
  const { stage, sort, derived, journal, earlier } = settings;
  const { samplesPerFile, sampleBytes } = run.sizing;
  const ranges = await run.stopwatch.time("sorting", () => sort.ranges(samplesPerFile));
  const sizeOf = (range: SortedRange): number => (range.weight + 1) * sampleBytes;
  // In key order, runs are read from front to back and are soon spent. That order leaves no partition whole early.
  const isSpilled = sort.runs.length > 0;
  const shares = derived?.divide(ranges, isSpilled ? Number.MAX_VALUE : samplesPerFile / 2) ?? [ranges];
  const queue = isSpilled ? ranges : shares.flatMap(largestFirst);
  const spentBy = settings.removesRuns ? spentRunsOf(ranges.filter(({ name }) => !earlier.has(name))) : undefined;
  const spare = Math.max(run.memory - sort.memory, run.memory / 4);
  // Sorting a range in memory takes about its size again; merging one takes next to nothing.
  const [largest] = largestFirst(ranges);
  const sortBytes = sort.memory > 0 && largest ? sizeOf(largest) : 0;
  const tasks = Math.min(run.pool.threads + 1, 2 + Math.floor(spare / sortBytes));
  const derivedPairs = { memoryLimit: Math.floor(spare / 2 / tasks), keepsRest: journal === undefined };
  if (derived) await makePrivateFolder(run.workFolder);

  const tables: StagedTable[] = [];
  const syncs: Promise<void>[] = [];
  async function sync(table: StagedTable, { runs, samples }: TableResult["derived"], spentBy?: () => string[]) {
    if (table.keys > 0) await syncToDisk(table.path);
    const spentRuns = spentBy?.() ?? [];
    await journal?.append({ kind: "table", table, derived: { runs, samples }, spentRuns }, run.now);
    // Freeing large files is slow, and a run that is told to stop does not wait for it.
    for (const spent of spentRuns) if (!run.signal.aborted) await writing(spent, () => fs.unlink(spent));
  }

  /** Gives what the range's pairs give rise to. */
  async function write(range: SortedRange, spent?: typeof spentBy): Promise<TableRecord["derived"]> {
    const finished = earlier.get(range.name);
    if (finished !== undefined) {
      tables.push(finished.table);
      return finished.derived;
    }
    const written = await writeTable(run, range, derivedPairs);
    tables.push(written.table);
    syncs.push(awaitedLater(sync(written.table, written.derived, spent && (() => spent(range)))));
    await syncs.at(-MOST_SYNCS_PENDING);
    return written.derived;
  }

  async function writeShare(share: ExternalSort, signal: AbortSignal): Promise<void> {
    const own = largestFirst(await share.ranges(samplesPerFile));
    const spent = spentRunsOf(own);
    await mapLimited(own, tasks, (range) => write(range, spent), signal);
    await share.free({ refills: true });
  }

  const progress = { kind: "progress" as const, stage, unit: "bytes" as const, done: 0, total: sumOf(ranges, sizeOf) };
  try {
    await run.stopwatch.time(stage, () =>
      mapLimited(queue, tasks, async (range, signal) => {
        const made = await write(range, spentBy);
        const whole = await derived?.keep(range, made, spare / 2);
        if (whole !== undefined && shares.length > 1) await writeShare(whole, signal);
        progress.done += sizeOf(range);
        run.emit({ ...progress });
      }),
    );
    await sort.free();
    await run.stopwatch.time("syncing", () => Promise.all(syncs));
  } catch (error) {
    run.pool.close();
    await Promise.allSettled(syncs);
    throw error;
  }
  const only = shares.length === 1 ? derived?.sorts[0] : undefined;
  const indexes = only ? await writeTables(run, { stage: "writing indexes", sort: only, journal, earlier }) : [];
  return tables.filter((table) => table.keys > 0).concat(indexes);
}
