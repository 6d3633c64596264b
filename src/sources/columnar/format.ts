import type { FileSource } from "../../job/job.js";
import type { Tasks } from "../../native/addon.js";
import type { Handle, RowSlice } from "../../native/types.js";

export interface Footer {
  readonly handle: Handle<"columnar">;
  readonly columns: readonly string[];
  /** JSON that says what binary columns hold WKB. */
  readonly geo?: string;
  /** Of each row group or stripe. */
  readonly groupRows: readonly number[];
}

/** Where a cell comes from: a file's column, counted from 0, or the same value in every row. */
export type WantedCell =
  { readonly column: number; readonly isGeometry?: boolean } | { readonly constant: string | null };

/** Messages call the file `origin`. If that is its path too, every task fails once the file has changed. */
export type OpenTask = (request: { path: string; origin: string }) => Promise<Footer>;

export type CutTask = (request: {
  file: Handle<"columnar">;
  group: number;
  wanted: readonly WantedCell[];
  skipRows: number;
  sliceBytes: number;
}) => Promise<RowSlice[]>;

type NameOf<Task> = {
  [Name in keyof Tasks]: Task extends Tasks[Name] ? (Tasks[Name] extends Task ? Name : never) : never;
}[keyof Tasks];

/** What is particular to one format whose files end in a footer, and whose columns the native core decodes. */
export interface ColumnarFormat {
  readonly kind: FileSource["kind"];
  readonly name: string;
  readonly openTask: NameOf<OpenTask>;
  readonly cutTask: NameOf<CutTask>;
  /** How many of a file's last bytes `tailBytes` needs. */
  readonly trailerBytes: number;
  /** How far from the end the footer starts. The core reports a damaged trailer, so any answer will do for one. */
  tailBytes(trailer: Buffer): number;
  cellOf?(footer: Footer, column: number): WantedCell;
  /** The place of a wanted column in a file that has none of its name. Undefined makes it NULL. */
  placeOfUnnamed?(wanted: string, columns: readonly string[]): number | undefined;
  /** Throws if reading would give wrong rows. */
  checkColumns?(columns: readonly string[], location: string): void;
}
