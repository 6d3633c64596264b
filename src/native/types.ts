import type { ColumnBatch } from "./column-batch.js";
import type { EndpointCheck, EndpointFindings, RowRanks } from "./edge-types.js";
import type { NativeRejects } from "./reject-types.js";

/** A native object. It is freed when released or collected, once no task uses it. */
export interface Handle<Kind extends string> {
  readonly nativeKind: Kind;
}

/** A key as a string of one character a byte, which compares and sorts as RocksDB's keys do. */
export type Key = string;

/** Keys by tag, edge or index id. In-edges count under the negated id. */
export type CountsById = Readonly<Record<number, number>>;

/** How a text is cut into cells. Each source of text declares its own member, and a syntax has just one. */
// biome-ignore lint/suspicious/noEmptyInterface: the sources add to it
export interface TextSyntax {}

export type WindowBytes =
  { readonly path: string; readonly offset: number; readonly size: number } | { readonly parts: readonly Uint8Array[] };

/** native/text/text_window.h says what the flags mean. */
export type TextInput = WindowBytes & {
  readonly format: Handle<"format">;
  /** Set if the one part holds the rows of several whole texts. */
  readonly textSizes?: readonly number[];
  readonly splitSize: number;
  readonly guess: boolean;
  readonly endsText: boolean;
  readonly isWidest: boolean;
};

/** Consecutive rows of a columnar file. Their decoded pages are kept until the handle is released. */
export interface RowSlice {
  readonly slice: Handle<"slice">;
  readonly rows: number;
}

export type TaskInput = (TextInput | RowSlice | { readonly batches: readonly ColumnBatch[] }) & {
  /** Stands in for those of the mapping. */
  readonly readings?: Handle<"readings">;
  /** Where the rows are from: a file, or a server and its query. */
  readonly origin?: string;
  /** Expressions that the rows pass through. The sink reads what they give by these readings. */
  readonly stage?: {
    readonly program: Handle<"program">;
    readonly readings: Handle<"readings">;
    readonly fileName: string;
  };
  readonly ranks?: RowRanks;
  readonly endpoints?: EndpointCheck;
};

export interface ReadResult {
  /** Where the first row started and where the next one does, counted from the window's start. */
  readonly start: number;
  readonly end: number;
  readonly lines: number;
  /** For JSON, whether any row had each wanted column. */
  readonly seen: readonly boolean[];
  /** Why nothing after `end` can be read. */
  readonly fault?: string;
  /** Lines of a text that were skipped, and bits that tell how it is escaped. */
  readonly comments: number;
  readonly headers: number;
  readonly signs: number;
  readonly filtered: number;
  readonly rejects: NativeRejects;
  /** Of an input with `textSizes`, the line on which each text starts, as far as they were read to their ends. */
  readonly textStarts?: readonly number[];
}

export interface ConvertResult extends ReadResult {
  readonly accepted: number;
  /** Values cut to fit a `fixed_string`. */
  readonly cuts: number;
  /** Set if the input has them. */
  readonly endpoints?: EndpointFindings;
}

/** Unsorted pairs in native memory. */
export interface Segment {
  readonly handle: Handle<"segment">;
  readonly keys: number;
  /** Bytes that holding and sorting them takes. */
  readonly memory: number;
}

export interface EncodeResult extends ConvertResult {
  readonly segment: Segment;
  readonly samples: readonly Key[];
}

/** Sorted pairs in a self-contained file. */
export interface RunFile {
  readonly path: string;
  readonly firstKey: Key;
  readonly lastKey: Key;
  readonly keys: number;
  readonly bytes: number;
}

/** The keys from `start` that share its head, up to `end` if there is one. */
export interface KeyRange {
  readonly start: Key;
  readonly end?: Key;
}

/** Sorted pairs: ranges of what is in memory, or one range of some runs. Later segments and later runs win. */
export type PairSource =
  | { readonly dealt: readonly Handle<"dealt">[]; readonly ranges: readonly number[] }
  | (KeyRange & { readonly runs: readonly string[]; readonly isUncached?: boolean });

export interface TableRequest {
  readonly space: Handle<"space">;
  readonly pairs: PairSource;
  readonly path: string;
  /** Microseconds since 1970. */
  readonly writeTime: number;
  /** Without one, the id is a digest of the pairs, which takes a further pass over them. */
  readonly sessionId?: string;
  /** For the index entries and vertex keys that the rows give rise to. */
  readonly derived: {
    readonly runPrefix: string;
    readonly memoryLimit: number;
    readonly keepsRest: boolean;
    readonly vertexKeys: boolean;
    readonly sampleBytes: number;
  };
}

export interface TableResult {
  /** With none, no file was made. */
  readonly keys: number;
  /** They count among the keys. */
  readonly tombstones: number;
  readonly bytes: number;
  readonly crc: number;
  /** The pairs, the keys that rows deleted, and those that went with a vertex that another tag's row deleted. */
  readonly counts: CountsById;
  readonly deleted: CountsById;
  readonly swept: CountsById;
  readonly duplicates: readonly Key[];
  readonly heaviest: readonly { readonly idJson: string; readonly edges: number }[];
  readonly incompleteIndexes: readonly number[];
  readonly derived: { readonly segment: Segment; readonly runs: readonly RunFile[]; readonly samples: readonly Key[] };
}
