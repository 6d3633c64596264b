import path from "node:path";
import { sumOf } from "../../base/sum.js";
import { makePrivateFolder } from "../../files/private-folder.js";
import { addon } from "../../native/addon.js";
import { headOf } from "../../native/keys.js";
import type { Pool } from "../../native/pool.js";
import type { Handle, Key, KeyRange, PairSource, RunFile, Segment } from "../../native/types.js";
import { cutRanges, type KeyHeads, type NamedRange } from "./key-ranges.js";

/** So many tasks for each thread leave little idle time at the end of a step. */
const TASKS_PER_THREAD = 4;
/** A run's ranges are sorted one by one, and smaller ones take less memory for that. */
const RANGES_PER_RUN = 4;
const KEYS_DEALT_AT_ONCE = { least: 1 << 16, most: 1 << 19 };

/** In keys. It bounds the number of tiny segments in one task. */
const SEGMENT_WEIGHT = 64;

/** Runs past this many bytes bypass the page cache, where they would push out the input and others' data. */
const MOST_CACHED = 2 ** 30;

export interface SortSettings extends KeyHeads {
  readonly pool: Pool;
  readonly space: Handle<"space">;
  /** Where runs go, and what their names start with. */
  readonly runPrefix: string;
}

/** What one spill left on disk. With it, another process can take up the sort. */
export interface Spill {
  readonly runs: readonly RunFile[];
  readonly samples: readonly Key[];
}

export interface SortedRange extends NamedRange {
  readonly pairs: PairSource;
}

/** Consecutive items in groups, each closed once it weighs `target`. */
export function groupByWeight<T>(items: Iterable<T>, weightOf: (item: T) => number, target: number): T[][] {
  const groups: T[][] = [];
  let weight = target;
  for (const item of items) {
    if (weight >= target) {
      groups.push([]);
      weight = 0;
    }
    groups.at(-1)?.push(item);
    weight += weightOf(item);
  }
  return groups;
}

function mayHold(run: RunFile, { start, end }: KeyRange): boolean {
  return run.lastKey >= start && (end === undefined ? headOf(run.firstKey) <= headOf(start) : run.firstKey < end);
}

/** Takes segments in source order and gives sorted ranges, in which the last pair of each key has won. */
export class ExternalSort {
  /** Bytes held now. The caller spills when they are too many. */
  memory = 0;
  readonly runs: RunFile[] = [];
  private segments: Segment[] = [];
  private heldSamples: Key[] = [];
  private readonly spilledSamples: Key[] = [];
  private dealt: Handle<"dealt">[] = [];
  private runsStarted = 0;

  constructor(private readonly settings: SortSettings) {}

  add(segment: Segment, samples: readonly Key[]): void {
    for (const sample of samples) this.heldSamples.push(sample);
    if (segment.keys > 0) this.segments.push(segment);
    this.memory += segment.memory;
  }

  /** Takes pairs that are already on disk. They count as earlier than all that is in memory. */
  addSpill({ runs, samples }: Spill): void {
    for (const run of runs) this.runs.push(run);
    for (const sample of samples) this.spilledSamples.push(sample);
    this.runsStarted += runs.length;
  }

  /** Sorts what is in memory into runs, on all threads. Nothing may be added meanwhile. `refills` is as in `free`. */
  async spill({ refills = false } = {}): Promise<Spill & { duplicates: Key[] }> {
    const { pool, space, runPrefix } = this.settings;
    const samples = this.heldSamples;
    const tasks = pool.threads * TASKS_PER_THREAD;
    const counts = await this.deal(
      cutRanges(this.settings, samples, Math.max(1, samples.length / tasks / RANGES_PER_RUN)),
    );
    const filled = [...counts.keys()].filter((range) => counts[range] !== 0);
    const groups = groupByWeight(filled, (range) => counts[range] ?? 0, sumOf(counts, Number) / tasks);

    const folder = path.dirname(runPrefix);
    await makePrivateFolder(folder);
    const isUncached = sumOf(this.runs, (run) => run.bytes) + this.memory > MOST_CACHED;
    const written = await Promise.all(
      groups.map((ranges, group) => {
        const pairs = { dealt: this.dealt, ranges };
        return pool.run("writeRun", { space, pairs, path: `${runPrefix}${this.runsStarted + group}.run`, isUncached });
      }),
    );
    await this.free({ refills });
    const spill = { runs: written.map(({ run }) => run), samples };
    this.addSpill(spill);
    return { ...spill, duplicates: written.flatMap(({ duplicates }) => duplicates) };
  }

  /** The ranges that may hold pairs. If anything has been spilled, everything must have been. */
  ranges(samplesEach: number): Promise<SortedRange[]> {
    return this.rangesAt(cutRanges(this.settings, this.spilledSamples.concat(this.heldSamples), samplesEach));
  }

  /** The same, for ranges that were cut elsewhere. They must be in order and cover every head. */
  async rangesAt<Range extends NamedRange>(ranges: readonly Range[]): Promise<(Range & SortedRange)[]> {
    if (this.runs.length === 0) {
      const counts = await this.deal(ranges);
      return ranges.flatMap((range, index) =>
        counts[index] === 0 ? [] : { ...range, pairs: { dealt: this.dealt, ranges: [index] } },
      );
    }
    if (this.segments.length > 0) throw new TypeError("Part of a spilled sort is still in memory");
    const isUncached = sumOf(this.runs, (run) => run.bytes) > MOST_CACHED;
    return ranges.flatMap((range) => {
      const runs = this.runs.filter((run) => mayHold(run, range)).map((run) => run.path);
      return runs.length === 0 ? [] : { ...range, pairs: { runs, start: range.start, end: range.end, isUncached } };
    });
  }

  /**
   * Frees what was sorted on all threads: one alone would keep the others waiting. With `refills`, more is about
   * to be sorted, and takes over the pages.
   */
  async free({ refills = false } = {}): Promise<void> {
    const dealt = this.dealt.splice(0);
    this.release();
    await Promise.all(dealt.map((handle) => this.settings.pool.run("free", { handle, refills })));
  }

  /** Frees what is in memory at once, which needs no pool. */
  release(): void {
    for (const handle of [...this.dealt, ...this.segments.map((segment) => segment.handle)]) addon().release(handle);
    this.dealt = [];
    this.segments = [];
    this.heldSamples = [];
    this.memory = 0;
  }

  /** Gives the number of keys in each range. */
  private async deal(ranges: readonly KeyRange[]): Promise<Float64Array> {
    const { pool, space } = this.settings;
    const handle = addon().makeKeyRanges({
      space,
      starts: ranges.map((range) => range.start),
      samples: this.heldSamples,
    });
    const share = sumOf(this.segments, (segment) => segment.keys) / (pool.threads * TASKS_PER_THREAD);
    const keysEach = Math.min(KEYS_DEALT_AT_ONCE.most, Math.max(KEYS_DEALT_AT_ONCE.least, share));
    const groups = await Promise.all(
      groupByWeight(this.segments, (segment) => segment.keys + SEGMENT_WEIGHT, keysEach).map((group) =>
        pool.run("dealKeys", { space, segments: group.map((segment) => segment.handle), ranges: handle }),
      ),
    );
    this.dealt = groups.map((group) => group.handle);
    return Float64Array.from(ranges, (_, range) => sumOf(groups, ({ counts }) => counts[range] ?? 0));
  }
}
