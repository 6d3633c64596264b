import { randomUUID } from "node:crypto";
import path from "node:path";
import { writtenSchemas } from "../../job/endpoint-tags.js";
import { onlyRemoves, removesRows } from "../../job/write-modes.js";
import type { KeyKind } from "../../native/keys.js";
import type { TableResult } from "../../native/types.js";
import { indexesOn } from "../../space/space.js";
import type { SinkRun } from "../sink.js";
import type { SstRun, StagedTable } from "./built-tables.js";
import type { SortedRange } from "./external-sort.js";

/**
 * A vertex keeps its key when its last tag is deleted, and loses it with the whole vertex. So where rows remove tags,
 * the winning rows do not tell which vertex keys are left, and those keys go through the sort with the rows.
 */
export function sortsVertexKeys({ job, target }: Pick<SinkRun, "job" | "target">): boolean {
  return (
    target.vertexKeys && job.entries.some((entry) => entry.sink === "sst" && entry.kind === "tag" && removesRows(entry))
  );
}

/** The kinds of key that come from the rows themselves, and those that the winning rows give rise to. */
export function keyKindsOf(run: Pick<SinkRun, "job" | "entries" | "target">): Record<"rows" | "derived", KeyKind[]> {
  const { entries, target } = run;
  const rows: KeyKind[] = [...new Set(writtenSchemas(entries).map(({ kind }) => kind))];
  const schemas = writtenSchemas(entries.filter((entry) => !onlyRemoves(entry)));
  const derived: KeyKind[] = [];
  if (schemas.some(({ kind, name }) => indexesOn(target.snapshot, kind, name).length > 0)) derived.push("index");
  if (target.vertexKeys && rows.includes("tag")) (sortsVertexKeys(run) ? rows : derived).push("vertex");
  return { rows, derived };
}

/** Writes one range's file, not yet synced. It can be run again: it replaces what an earlier try left. */
export async function writeTable(
  run: Pick<
    SstRun,
    "job" | "target" | "pool" | "space" | "now" | "isReproducible" | "sizing" | "stagingFolder" | "workFolder"
  >,
  range: Pick<SortedRange, "name" | "start" | "pairs">,
  derivedPairs: { readonly memoryLimit: number; readonly keepsRest: boolean },
): Promise<{ table: StagedTable; derived: TableResult["derived"] }> {
  // Without the suffix .sst, nothing takes an uncommitted file for output.
  const file = path.join(run.stagingFolder, `${range.name}.part`);
  const { derived, ...result } = await run.pool.run("writeTable", {
    space: run.space,
    pairs: range.pairs,
    path: file,
    writeTime: run.now.getTime() * 1000,
    sessionId: run.isReproducible ? undefined : randomUUID(),
    derived: {
      ...derivedPairs,
      vertexKeys: run.target.vertexKeys && !sortsVertexKeys(run),
      runPrefix: path.join(run.workFolder, `${range.name}-`),
      sampleBytes: run.sizing.sampleBytes,
    },
  });
  return { table: { ...result, name: range.name, start: range.start, path: file }, derived };
}
