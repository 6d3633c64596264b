import { JobError } from "../base/errors.js";
import { sumOf } from "../base/sum.js";
import type { Cluster } from "../cluster/cluster.js";
import type { Manifest } from "../sinks/sst/manifest.js";
import { indexesOn } from "../space/space.js";
import type { LoadedType, LoadOptions } from "./load-types.js";
import { hasIndexedRows } from "./proof/lookups.js";
import type { Receipt, ReceiptBook } from "./receipts.js";
import { rejectsRefusal } from "./reject-limit.js";

export const rejectedRows = (manifest: Manifest): number => sumOf(manifest.counts, ({ rejected }) => rejected);

/** Why these rows need `--allow-reload`, if they do. Where none of their types has a row, there is nothing to undo. */
export function reloadRefusal(
  receipts: ReceiptBook,
  content: Pick<Receipt, "inputs" | "rows">,
  types: readonly LoadedType[],
  space: string,
): string | undefined {
  const receipt = receipts.finishedLoad(content);
  const isUnderWay = receipts.earlier?.state === "ingesting";
  if (receipt === undefined || isUnderWay || types.every(({ before }) => before === 0)) return undefined;
  const protection = receipt.isProtected
    ? ""
    : " That load did not protect them against a change of hosts: nebula-bulk load --protect-only does, and ingests nothing.";
  return `These rows were loaded into space ${space} at ${receipt.at}. Loading them again undoes later updates and deletes. Pass --allow-reload to do so.${protection}`;
}

interface Circumstances {
  readonly receipts: ReceiptBook;
  readonly inputs?: string;
  /** The types with a full-text index. */
  readonly searched: ReadonlySet<string>;
  /** Followers may then hold rows that their leaders do not count. */
  readonly mayReplicasDiffer: boolean;
}

/**
 * Refuses, all at once, whatever needs a flag that was not given. `types` have their present counts if stats are on.
 * Gives them with the counts from before the first try, as an interrupted load may have left rows of its own, and
 * marks the top-ups.
 */
export async function requireConsent(
  cluster: Cluster,
  manifest: Manifest,
  types: readonly LoadedType[],
  { receipts, inputs, searched, mayReplicasDiffer }: Circumstances,
  options: LoadOptions & { readonly isCleared?: boolean },
): Promise<LoadedType[]> {
  const refusals: string[] = [];
  const { earlier } = receipts;
  // A diff is made for a space with data, and has its own check of what the space holds.
  const mayHaveData = options.allowExistingData || manifest.diff !== undefined;
  const reload = manifest.diff ? undefined : reloadRefusal(receipts, { inputs }, types, manifest.snapshot.space.name);
  if (reload !== undefined && !options.allowReload) refusals.push(reload);
  const rejects = rejectsRefusal(manifest, cluster.settings.error);
  if (rejects !== undefined && !options.allowRejects) refusals.push(rejects);

  const baseline: LoadedType[] = [];
  for (const type of types) {
    const { kind, name, before = options.isCleared ? 0 : undefined, written } = type;
    const first =
      earlier?.state === "ingesting"
        ? earlier.types.find((other) => other.kind === kind && other.name === name)
        : undefined;
    const holdsOnlyOurs = first !== undefined && (before === undefined || before <= (first.before ?? 0) + written);
    const isIndexed = indexesOn(manifest.snapshot, kind, name).length > 0;
    const isResumed = holdsOnlyOurs && !mayHaveData;
    // Without stats only an index tells of rows, and it hides those that have expired or are older than itself.
    const hasRows = async () =>
      before === undefined ? mayHaveData || !isIndexed || hasIndexedRows(cluster, manifest.snapshot, type) : before > 0;
    const hadRows =
      (isIndexed || searched.has(`${kind} ${name}`)) &&
      (first?.isTopUp || (isResumed ? (first.before ?? 0) > 0 : await hasRows()));
    const isTopUp = hadRows || (isIndexed && mayReplicasDiffer);
    const wasEmpty = holdsOnlyOurs && first.before === 0 && before !== undefined;
    baseline.push({ ...type, ...(wasEmpty && { before: 0 }), ...(isTopUp && { isTopUp }) });
    if (holdsOnlyOurs || mayHaveData) continue;
    const isCreated = manifest.counts.some((counts) => counts.name === name && counts.created !== undefined);
    if (manifest.createdUnasked && isCreated && before !== 0) {
      refusals.push(
        `The files have vertices of tag ${name} that ifMissing created without asking a cluster, and their defaults would overwrite any that the space holds. Run the job again with the cluster's addresses, or pass --allow-existing-data if it holds none of them.`,
      );
    }
    if (isIndexed && hadRows) {
      refusals.push(
        `The ${kind} ${name} has an index and already has data. The load removes the index entries of the rows that it overwrites or deletes, but takes no locks. Pass --allow-existing-data if nobody else writes those rows meanwhile, or use sink: client.`,
      );
    }
  }
  if (refusals.length > 0) throw new JobError(refusals.map((message) => ({ message })));
  return baseline;
}
