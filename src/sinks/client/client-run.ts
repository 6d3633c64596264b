import type { PreparedRun, SinkRun } from "../sink.js";
import type { SchemaSummary } from "../summary.js";
import type { SenderContext } from "./sender.js";

export interface PreparedClient extends PreparedRun, SenderContext {
  readonly serverOffsetSeconds: number;
  /** When the run began, in seconds since 1970. No watermark moves past it. */
  readonly startSeconds: number;
  /** The vertices that `ifMissing` has created so far, by tag. */
  readonly created: Map<string, number>;
}

export interface ClientRun extends PreparedClient, SinkRun {
  /** Stops all of the run's work, by way of `signal`. The first failure is the one that is reported. */
  fail(error: unknown): void;
  /** To be called before a row is sent. */
  beginWriting(): Promise<unknown>;
}

/** What has become of an entry's rows so far. `deleted` are among those `written`. A batch has failed if the server refused any of its rows. */
export function emptyTally() {
  return { written: 0, deleted: 0, filtered: 0, rejected: 0, cut: 0, batchesSucceeded: 0, batchesFailed: 0 };
}
export type Tally = ReturnType<typeof emptyTally>;

export function addTo(total: Tally, more: Tally): void {
  for (const name of Object.keys(total) as (keyof Tally)[]) total[name] += more[name];
}

export interface NamedTally extends Pick<SchemaSummary, "kind" | "name"> {
  readonly tally: Tally;
}

/** One summary for each tag or edge type. Rows with one key are all written, in turn, so none counts as replaced. */
export function summarizeTallies(tallies: readonly NamedTally[], created: PreparedClient["created"]): SchemaSummary[] {
  const totals = new Map<string, NamedTally>();
  const ofCreated = [...created].map(
    ([name, written]): NamedTally => ({ kind: "tag", name, tally: { ...emptyTally(), written } }),
  );
  for (const { kind, name, tally } of [...tallies, ...ofCreated]) {
    const total = totals.get(`${kind} ${name}`) ?? { kind, name, tally: emptyTally() };
    totals.set(`${kind} ${name}`, total);
    addTo(total.tally, tally);
  }
  return [...totals.values()].map(({ kind, name, tally: { batchesSucceeded, batchesFailed, deleted, ...rows } }) => ({
    kind,
    name,
    sink: "client",
    read: rows.written + rows.filtered + rows.rejected,
    replaced: 0,
    ...rows,
    ...(deleted > 0 && { deleted }),
    ...(kind === "tag" && created.has(name) && { created: created.get(name) }),
    duplicates: [],
    batches: { succeeded: batchesSucceeded, failed: batchesFailed },
  }));
}
