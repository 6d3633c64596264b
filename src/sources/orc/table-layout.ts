import { notPlainTable } from "../../files/table-folders.js";

const EVENT_COLUMNS = "operation,originaltransaction,bucket,rowid,currenttransaction,row";
const NUMBERED = /^_col(\d+)$/i;

export function refuseEventColumns(columns: readonly string[], location: string): void {
  if (columns.join().toLowerCase() === EVENT_COLUMNS) throw notPlainTable(`${location} has the columns of`);
}

/** Old writers call the columns `_col0` and so on. A table that outlived them has files of both kinds. */
export function placeByNumber(wanted: string, columns: readonly string[]): number | undefined {
  const number = NUMBERED.exec(wanted)?.[1];
  if (number !== undefined) return Number(number) < columns.length ? Number(number) : undefined;
  if (columns.length === 0 || !columns.every((name) => NUMBERED.test(name))) return undefined;
  throw new Error(
    `its columns are only numbered, so "${wanted}" may be any of them. ` +
      "Write _col0, _col1 and so on in the job, which finds a column by its place in every file",
  );
}
