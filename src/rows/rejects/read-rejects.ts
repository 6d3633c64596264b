import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { JobError } from "../../base/errors.js";
import { jsonValue } from "../../base/json.js";
import type { FileStore } from "../../files/file-store.js";
import { REJECTS_FORMAT, type RejectRecord } from "./reject-log.js";

/** A line of one of our reject files, or of one of Exchange's error files, which hold bare statements. */
export type RejectLine = { readonly line: number } & (
  | { readonly record: RejectRecord; readonly statement?: undefined }
  | { readonly record?: undefined; readonly statement: string }
);

/** As bytes, so that a line which is not UTF-8 can be named. */
async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  const input = Readable.from(chunks, { objectMode: false }).setEncoding("latin1");
  try {
    for await (const line of createInterface({ input, crlfDelay: Infinity })) yield Buffer.from(line, "latin1");
  } finally {
    input.on("error", () => {}).destroy();
  }
}

function parseRecord(text: string): RejectRecord | string {
  const record = jsonValue(text) as Partial<Record<keyof RejectRecord, unknown>> | undefined;
  if (record === undefined) return "the line is not one whole JSON object: mend it or remove it";
  const { format, kind, row, statement, line } = record;
  if (typeof format === "number" && format > REJECTS_FORMAT) return "a newer nebula-bulk wrote this: upgrade";
  const hasTexts = (["space", "entry", "name", "source"] as const).every((key) => typeof record[key] === "string");
  if (format !== REJECTS_FORMAT || !hasTexts || (kind !== "tag" && kind !== "edge") || typeof line !== "number") {
    return "the line is no rejected row: -r takes a reject file, or an error file of Exchange";
  }
  if (statement !== undefined && typeof statement !== "string") return "statement must be a string";
  if (record.numbers !== undefined && !Array.isArray(record.numbers)) return "numbers must be a list of columns";
  if (record.item !== undefined && !(typeof record.item === "string" && /^\d+(\.\d+)*$/.test(record.item))) {
    return 'item must be a position in quotes, such as "2"';
  }
  // JSON.parse would round a long number.
  const isText = (cell: unknown): boolean => cell === null || typeof cell === "string";
  if (row !== undefined && (typeof row !== "object" || row === null || !Object.values(row).every(isText))) {
    return 'each cell of row must be null or a string, such as "42"';
  }
  return record as RejectRecord;
}

/** The lines of a file that are not blank. One that cannot be understood is a JobError. */
export async function* readRejects(store: FileStore, location: string): AsyncGenerator<RejectLine> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let line = 0;
  const refuse = (message: string): JobError => new JobError([{ file: location, line, message }]);
  for await (const bytes of linesOf(store.read(location))) {
    line++;
    let text: string;
    try {
      text = decoder.decode(bytes).trim();
    } catch {
      throw refuse("the line is not UTF-8: save the file in that encoding");
    }
    if (text.startsWith("{")) {
      const record = parseRecord(text);
      if (typeof record === "string") throw refuse(record);
      yield { line, record };
    } else if (text !== "") {
      yield { line, statement: text };
    }
  }
}
