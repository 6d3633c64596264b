import type { RunContext } from "../base/events.js";
import type { Stopwatch } from "../base/stopwatch.js";
import type { Entry, Job } from "../job/job.js";
import type { Pool } from "../native/pool.js";
import type { Ledger } from "../rows/ledger.js";
import type { Destination } from "../rows/mapping.js";
import type { RejectLog } from "../rows/rejects/reject-log.js";
import type { EntryReader, ReaderRequest } from "../sources/entry-reader.js";
import type { Target } from "../space/space.js";
import type { KnownVertices } from "./endpoints/known-vertices.js";
import type { EntryPreview } from "./preview.js";
import type { Engine } from "./sst/built-tables.js";
import type { FileSizing } from "./sst/key-ranges.js";
import type { RunSummary } from "./summary.js";

/** What the package's own callers and tests can change, beyond the public options. */
export interface RunInternals {
  /** The output is about to be loaded, so ids come from the cluster even if the job names a schema. */
  readonly idsFromCluster?: boolean;
  /** The space is still to be created, so it can only be checked as its file describes it. */
  readonly isSpaceToCome?: boolean;
  readonly openEntry?: Run["openEntry"];
  readonly sizing?: FileSizing;
  /** The space of the SST entries, where the caller has already checked them against it. */
  readonly target?: Target;
  /** One that is already running, and is left so. */
  readonly engine?: Engine;
  /** Called once every entry is checked and the SST files are written, if there are rows to send. */
  beforeSending?(): Promise<void>;
}

/** One run of a job, dry or real. */
export interface Run extends RunContext, RunInternals {
  readonly job: Job;
  /** The job's entries. A sink is given its own alone. */
  readonly entries: readonly Entry[];
  readonly threads: number;
  /** Bytes that the run may hold. */
  readonly memory: number;
  /** The write time of every row. If `isReproducible`, the user has fixed it to get the same bytes from every run. */
  readonly now: Date;
  readonly isReproducible: boolean;
  readonly checkEndpoints?: boolean;
  readonly replace?: boolean;
  readonly engine: Engine;
  readonly rejects: RejectLog;
  readonly ledger: Ledger;
  readonly stopwatch: Stopwatch;
  /** Set if the run writes, and an edge has `ifMissing`. */
  readonly vertices?: KnownVertices;
  /** Every warning emitted so far. */
  readonly warnings: readonly string[];
  openEntry(request: ReaderRequest): Promise<EntryReader>;
}

/** A run whose entries have been checked against their space. */
export type PreparedRun = Omit<Run, "target"> & Destination;

/** The same, with the threads that convert its rows. */
export type SinkRun = PreparedRun & { readonly pool: Pool };

export type SinkOutcome = Pick<RunSummary, "counts" | "output">;

export interface Sink<Prepared extends PreparedRun = PreparedRun> {
  /** Finds the space and checks the entries against it. It writes nothing. */
  prepare(run: Run): Promise<Prepared>;
  /** Converts an entry's first rows. It writes nothing. */
  preview(run: Prepared & SinkRun, entry: Entry): Promise<EntryPreview>;
  run(run: Prepared): Promise<SinkOutcome>;
}

/** Scripts written for Exchange search the output for these two lines. */
export async function announced<T>(
  { emit }: RunContext,
  read: Entry | readonly Entry[],
  work: () => Promise<T>,
): Promise<T> {
  const entries = [read].flat();
  for (const { kind, name } of entries)
    emit({ kind: "info", message: `Processing ${kind === "tag" ? "Tag" : "Edge"} ${name}`, forScripts: true });
  const start = performance.now();
  const result = await work();
  const seconds = ((performance.now() - start) / 1000).toFixed(2);
  for (const { kind, name } of entries)
    emit({ kind: "info", message: `import for ${kind} ${name}, cost time: ${seconds}s`, forScripts: true });
  return result;
}
