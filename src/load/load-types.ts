import type { RunContext } from "../base/events.js";
import type { StageTime } from "../base/stopwatch.js";
import type { SchemaKind } from "../space/space.js";

export interface LoadContext extends RunContext {
  /** Those that read the files' rows. One unless given. */
  readonly threads?: number;
}

/** Ingestion cannot be undone, so each risk needs its own consent. */
export interface LoadOptions {
  /** Load an indexed tag or edge type that already has data, and vouch that nobody else writes those rows meanwhile. */
  readonly allowExistingData?: boolean;
  /** Load rows that a receipt shows were loaded into this space before. */
  readonly allowReload?: boolean;
  /** Load a run that rejected rows, although the job sets no `error.max`. */
  readonly allowRejects?: boolean;
  /** Delete other loads' SST files from the space's download folders. */
  readonly clearStale?: boolean;
  /** Vouch that download folders which we cannot see are empty. */
  readonly assumeNoStale?: boolean;
  /** Load a diff although the space is not known to hold the output that it starts from. */
  readonly assumeBase?: boolean;
  /** False skips the stats jobs, which scan the whole space. */
  readonly stats?: boolean;
  /** False leaves the rows to be lost when a partition gets a new replica. For throw-away clusters. */
  readonly protect?: boolean;
}

/** How the space was made to keep ingested rows through a change of hosts. */
export interface Protection {
  readonly by: "checkpoints" | "padding" | "earlier";
  /** As ISO 8601. Absent if the logs show that the wait is over. */
  readonly keepHostsUntil?: string;
  /** A host did not tell its `wal_ttl`, so that time rests on the server's defaults. */
  readonly assumesDefaults?: boolean;
}

export interface LoadedType {
  readonly kind: SchemaKind;
  readonly name: string;
  /** Rows in the files. */
  readonly written: number;
  /** Rows that the files delete, if there are any. The space need not have held them. */
  readonly deleted?: number;
  /** Set if it is indexed and may have had rows, so that the load saw to their index entries. */
  readonly isTopUp?: true;
  /** Rows in the space, if stats were taken. */
  readonly before?: number;
  readonly after?: number;
}

/** How many rows were read back and found equal. */
export interface SampleCounts {
  readonly vertices: number;
  readonly outEdges: number;
  readonly inEdges: number;
  readonly lookups: number;
  /** Deleted keys that were found absent. */
  readonly deleted?: number;
  /** Lookups by the former values of overwritten and deleted rows, which did not find them. */
  readonly formerValues?: number;
}

/** What it takes to keep the indexes of types that had rows exact. */
export interface TopUpCounts {
  /** Rows of the space that the files overwrite or delete. */
  readonly oldRows: number;
  /** Tombstones for their index entries. */
  readonly entriesRemoved: number;
  /** Rows that are also written through storaged, as only it can put their entries right. */
  readonly rowsSent: number;
}

export interface LoadSummary {
  readonly format: 1;
  readonly space: string;
  readonly via: "local" | "ssh" | "exec" | "hdfs";
  readonly storageHosts: number;
  readonly files: number;
  readonly bytes: number;
  readonly types: readonly LoadedType[];
  /** Rows that the run which made the files rejected. */
  readonly rejected: number;
  readonly sample: SampleCounts;
  readonly rebuiltIndexes: readonly string[];
  /** Absent unless a type was topped up. */
  readonly topUp?: TopUpCounts;
  readonly staleFilesCleared: number;
  /** Absent with `protect: false`. */
  readonly protection?: Protection;
  readonly seconds: number;
  /** Where those seconds went. */
  readonly stages: readonly StageTime[];
}

/** What a load would do, once all its checks have passed. */
export interface LoadCheck
  extends Pick<
    LoadSummary,
    "format" | "space" | "via" | "storageHosts" | "files" | "bytes" | "types" | "rejected" | "topUp"
  > {
  /** Those that it would delete. */
  readonly staleFiles: number;
}
