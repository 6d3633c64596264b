import { RunError } from "../../base/errors.js";
import { sumOf } from "../../base/sum.js";
import { writtenSchemas } from "../../job/endpoint-tags.js";
import { hookEffects } from "../../job/hook-effects.js";
import { deletesVertices } from "../../job/write-modes.js";
import { kindOf, partitionOf } from "../../native/keys.js";
import { type EntryTally, rowsOf, type SchemaCounts } from "../../rows/counts.js";
import { allowedRejects } from "../../rows/ledger.js";
import { findSchema } from "../../space/space.js";
import type { SinkRun } from "../sink.js";
import type { BuiltTables, StagedTable } from "./built-tables.js";
import { formatCrc, type Manifest, type SstFile, sealManifest, type TypeRows } from "./manifest.js";

type Run = Pick<SinkRun, "job" | "entries" | "target">;

/** Each tag and edge type of the run once, with the tallies of its entries. */
export function schemasOf({ entries, target }: Run, built: BuiltTables) {
  return writtenSchemas(entries).flatMap(({ kind, name }) => {
    const own = built.tallies.filter((_, index) => entries[index]?.kind === kind && entries[index].name === name);
    const created = (kind === "tag" && built.created?.find(([tag]) => tag === name)?.[1]) || 0;
    if (own.length + created === 0) return [];
    const total = (count: keyof EntryTally): number => sumOf(own, (tally) => tally[count]);
    return { kind, name, id: findSchema(target.snapshot, kind, name)?.id ?? 0, total, created };
  });
}

type Census = "counts" | "deleted" | "swept";

function keysWithId(
  tables: readonly StagedTable[],
  kind: SstFile["kind"],
  id: number,
  census: Census = "counts",
): number {
  // The journal of an earlier build has only `counts`.
  return sumOf(tables, (table) => (kindOf(table.start) === kind ? (table[census]?.[id] ?? 0) : 0));
}

/** Every type with tombstones, also the tags that only went with a vertex. */
function deletedOf({ target: { snapshot } }: Run, { tables }: BuiltTables): TypeRows[] {
  return (["tag", "edge"] as const).flatMap((kind) =>
    snapshot[`${kind}s`].flatMap(({ name, id }) => {
      const rows = keysWithId(tables, kind, id, "deleted") + keysWithId(tables, kind, id, "swept");
      return rows > 0 ? { kind, name, rows } : [];
    }),
  );
}

function countsOf(run: Run, built: BuiltTables): SchemaCounts[] {
  return schemasOf(run, built).map(({ kind, name, id, total, created }) => {
    const [accepted, filtered, rejected] = [total("accepted") + created, total("filtered"), total("rejected")];
    const keys = (signed: number, census: Census) => keysWithId(built.tables, kind, signed, census);
    const deleted = keys(id, "deleted");
    const written = keys(id, "counts") + deleted;
    const mirrored = kind === "edge" ? keys(-id, "counts") + keys(-id, "deleted") : written;
    if (written > accepted || mirrored !== written || (written + keys(id, "swept") === 0 && accepted > 0)) {
      throw new RunError(
        `The files for ${kind} ${name} do not add up: ${accepted} rows gave ${written} and ${mirrored} keys`,
      );
    }
    return {
      kind,
      name,
      read: accepted + filtered + rejected,
      written,
      replaced: accepted - written,
      filtered,
      rejected,
      ...(created > 0 && { created }),
      ...(deleted > 0 && { deleted }),
    };
  });
}

/** The checksum in the name keeps a file apart from an earlier output's, here and in storaged's download folder. */
export function describeTable({ name, start, keys, tombstones, bytes, crc }: StagedTable): SstFile {
  const partition = partitionOf(start);
  const crc32c = formatCrc(crc);
  return {
    path: `${partition}/${name}-${crc32c}.sst`,
    partition,
    kind: kindOf(start),
    keys,
    ...(tombstones > 0 && { tombstones }),
    bytes,
    crc32c,
  };
}

export function makeManifest(run: Run, built: BuiltTables): Manifest {
  const { snapshot, idsAssumed, vertexKeys } = run.target;
  const incomplete = new Set(built.tables.flatMap((table) => table.incompleteIndexes));
  const inOrder = built.tables.toSorted(
    (a, b) => partitionOf(a.start) - partitionOf(b.start) || (a.start < b.start ? -1 : 1),
  );
  const counts = countsOf(run, built);
  const deleted = deletedOf(run, built);
  const sweeps = run.entries.some(deletesVertices) && deleted.some(({ kind }) => kind === "tag");
  const content = {
    writtenAt: built.writeTime.toISOString(),
    snapshot,
    idsAssumed,
    vertexKeys,
    errorMax: allowedRejects(run.job.nebula.error, sumOf(built.tallies, rowsOf)),
    counts,
    ...((run.job.nebula.graph.length === 0 || hookEffects(run.job).empties) &&
      counts.some(({ created }) => created) && { createdUnasked: true as const }),
    indexes: snapshot.indexes
      .filter((index) => counts.some(({ kind, name }) => kind === index.on && name === index.schema))
      .map(({ name, id }) => ({
        name,
        entries: keysWithId(built.tables, "index", id),
        needsRebuild: incomplete.has(id),
      })),
    ...(deleted.length > 0 && { deleted }),
    ...(sweeps && { deletesVertices: true as const }),
    files: inOrder.map(describeTable),
  };
  return sealManifest(content);
}
