import { RunError } from "../../base/errors.js";
import type { Cluster } from "../../cluster/cluster.js";
import type { StorageHost } from "../../cluster/placement.js";
import { indexRepair } from "../../space/index-repair.js";
import type { Snapshot } from "../../space/space.js";
import type { CheckedOutput } from "../check-output.js";
import { listSome } from "../list-some.js";
import type { LoadedType, LoadSummary } from "../load-types.js";
import { readFollowers } from "./followers.js";
import { type FormerRow, lookUp, lookUpFormer } from "./lookups.js";
import { readBack } from "./read-back.js";
import { mayExpire, type SampleRow } from "./sample-row.js";
import { countDifferences, type Stats } from "./stats.js";

/** Compares the space with the files after INGEST, which reports success whatever it has done. */
export async function prove(
  cluster: Cluster,
  { snapshot, hosts }: { readonly snapshot: Snapshot; readonly hosts: readonly StorageHost[] },
  output: CheckedOutput,
  types: readonly LoadedType[],
  former: readonly FormerRow[],
  takeStats: (() => Promise<Stats>) | undefined,
): Promise<Pick<LoadSummary, "types" | "sample">> {
  const sample = output.sample.filter((row) => !mayExpire(row));
  cluster.emit({ kind: "info", message: `Reading back ${sample.length} rows` });
  const rows = await readBack(cluster, sample);
  const lookups = await lookUp(cluster, snapshot, types, rows.equal);
  const gone = await lookUpFormer(cluster, snapshot, types, former);
  const stats = await takeStats?.();

  const differences = [
    ...(stats ? countDifferences(types, snapshot, stats, output.manifest.diff) : []),
    ...lookups.differences,
    ...rows.differences,
    ...(await readFollowers(cluster, snapshot, hosts, rows.equal)),
  ];
  if (differences.length > 0) {
    const advice =
      rows.equal.every((row) => row.isDeleted) && rows.differences.length > 0
        ? "None of the sample arrived. Are the files going to the folders that storaged reads? See nebula.load.dataPaths."
        : "Unless something else is writing to the space, run the load again.";
    throw new RunError(
      `INGEST reported success, but space ${snapshot.space.name} differs from the files:\n${listSome(differences)}\n  ${advice}`,
    );
  }
  if (gone.differences.length > 0) {
    // The old rows are gone, so another try would not know their entries.
    const indexes = new Set(former.filter(({ row }) => !gone.equal.includes(row)).map(({ index }) => index));
    throw new RunError(
      `The rows are loaded, but space ${snapshot.space.name} has stale index entries:\n${listSome(gone.differences)}\n  ${indexRepair([...indexes])}`,
    );
  }
  const deleted = rows.equal.filter((row) => row.isDeleted).length;
  const count = (place: SampleRow["place"]) => rows.equal.filter((row) => row.place === place && !row.isDeleted).length;
  return {
    types: types.map((type) => ({ ...type, after: stats?.(type.kind, type.name) })),
    sample: {
      vertices: count("vertex"),
      outEdges: count("out"),
      inEdges: count("in"),
      lookups: lookups.equal.length,
      deleted: deleted || undefined,
      formerValues: gone.equal.length || undefined,
    },
  };
}
