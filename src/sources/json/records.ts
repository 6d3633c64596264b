import { RunError } from "../../base/errors.js";
import { jsonValue } from "../../base/json.js";
import type { StreamNotes } from "../text/text-bytes.js";
import { entryError, type NamedEntry } from "../wanted-columns.js";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const NEWLINE = 0x0a;
/** 1 for a byte that means something to `skim`. */
const STRUCTURE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number('"\\\n[]{}'.includes(String.fromCharCode(byte))),
);
const OPEN_ARRAY = 0x5b;
const OPEN_OBJECT = 0x7b;
const MAX_KEY_BYTES = 4096;
const KEYS_TO_SHOW = 20;

export interface RecordsRequest {
  readonly entry: NamedEntry;
  readonly location: string;
  /** Keys with dots between them. */
  readonly records: string;
}

/** An object or an array on the way to the records, and the part of their path that lies within it. */
interface Level {
  readonly closer: "}" | "]";
  readonly path: string;
}

/**
 * Cuts the arrays that `records` names out of JSON documents of any size, and keeps nothing else. It only follows
 * brackets and strings: the reader checks the rows.
 */
class RecordsCutter {
  private readonly levels: Level[] = [];
  /** The path that is left within the next value: empty if that is the records, undefined if it is of no interest. */
  private path: string | undefined;
  /** How deep this is within a value that is skipped or kept whole. */
  private depth = 0;
  private isKeeping = false;
  private isInString = false;
  private isEscaped = false;
  /** The last string of a level, as Latin-1, so that it may be cut anywhere. */
  private spelling = "";
  private readonly keysMet = new Set<string>();
  private hasRecords = false;
  private line = 1;
  /** Where the records before ended. */
  private keptLine: number | undefined;

  constructor(
    private readonly request: RecordsRequest,
    private readonly notes: StreamNotes,
  ) {
    this.path = request.records;
  }

  cut(bytes: Uint8Array): Buffer {
    const kept: Uint8Array[] = [];
    for (let at = 0; at < bytes.length; ) {
      if (this.depth === 0) {
        this.step(bytes[at++] as number);
        if (this.isKeeping) kept.push(this.opening());
        continue;
      }
      const start = at;
      at = this.skim(bytes, at);
      if (!this.isKeeping) continue;
      kept.push(bytes.subarray(start, at));
      this.keptLine = this.line;
      this.isKeeping = this.depth > 0;
    }
    return Buffer.concat(kept);
  }

  finish(): void {
    if (this.depth > 0 || this.levels.length > 0)
      throw this.fault("the JSON is never closed: the file may be cut short");
  }

  /** Rows keep the numbers of their lines. */
  private opening(): Buffer {
    if (this.keptLine === undefined) this.notes.firstLine = this.line;
    return Buffer.from(`${"\n".repeat(this.line - (this.keptLine ?? this.line))}[`);
  }

  /** Runs to the end of the value under way, or of the bytes. Nearly all bytes go through here. */
  private skim(bytes: Uint8Array, from: number): number {
    let { depth, isInString, line } = this;
    let at = this.isEscaped ? from + 1 : from;
    for (const size = bytes.length, structure = STRUCTURE; at < size; ) {
      const byte = bytes[at++] as number;
      if (structure[byte] === 0) continue;
      if (byte === QUOTE) isInString = !isInString;
      else if (byte === NEWLINE) line++;
      else if (isInString) at += byte === BACKSLASH ? 1 : 0;
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
      else if (byte !== BACKSLASH && --depth === 0) break;
    }
    this.depth = depth;
    this.isInString = isInString;
    this.line = line;
    this.isEscaped = at > bytes.length;
    return Math.min(at, bytes.length);
  }

  private step(byte: number): void {
    const char = String.fromCharCode(byte);
    const level = this.levels.at(-1);
    if (byte === NEWLINE) this.line++;
    if (this.isInString) {
      this.isInString = this.isEscaped || byte !== QUOTE;
      this.isEscaped = !this.isEscaped && byte === BACKSLASH;
      if (this.isInString && this.spelling.length < MAX_KEY_BYTES) this.spelling += char;
    } else if (" \t\r\n".includes(char)) return;
    else if (this.path === "") this.meetRecords(char);
    else if (char === "{" || char === "[") this.open(char === "{" ? "}" : "]");
    else if (level === undefined) {
      if (!",\x1e\xef\xbb\xbf".includes(char)) throw this.fault("not valid JSON: a document should start here");
    } else if (char === "}" || char === "]") this.close(char);
    else if (char === ":") this.meetKey(level);
    else if (byte === QUOTE) [this.isInString, this.spelling] = [true, ""];
    else if (char === "," && level.closer === "}") this.path = undefined;
  }

  private open(closer: Level["closer"]): void {
    if (this.path === undefined) this.depth = 1;
    else if (this.levels.push({ closer, path: this.path }) > 256)
      throw this.fault("the JSON is nested more than 256 deep");
    if (closer === "}") this.path = undefined;
  }

  private close(closer: string): void {
    if (this.levels.pop()?.closer !== closer) throw this.fault(`not valid JSON: ${closer} closes nothing`);
    const outer = this.levels.at(-1);
    this.path = outer === undefined ? this.request.records : outer.closer === "]" ? outer.path : undefined;
    if (outer !== undefined) return;
    if (!this.hasRecords) throw this.mistake(`has no such key; it has ${[...this.keysMet].join(", ") || "none"}`);
    this.hasRecords = false;
    this.keysMet.clear();
  }

  private meetKey({ path }: Level): void {
    let key = Buffer.from(this.spelling, "latin1").toString();
    if (key.includes("\\")) key = String(jsonValue(`"${key}"`) ?? key);
    this.path = path === key ? "" : path.startsWith(`${key}.`) ? path.slice(key.length + 1) : undefined;
    const above = this.request.records.slice(0, -path.length);
    if (this.keysMet.size < KEYS_TO_SHOW) this.keysMet.add(JSON.stringify(above + key));
  }

  private meetRecords(char: string): void {
    const isNull = char === "n";
    if (char !== "[" && !isNull) throw this.mistake("holds no array under that key");
    this.hasRecords = true;
    this.path = undefined;
    this.isKeeping = !isNull;
    this.depth = isNull ? 0 : 1;
  }

  private fault(reason: string): Error {
    return new RunError(`${this.request.location}:${this.line}: ${reason}`);
  }

  private mistake(finding: string): Error {
    const { location, records } = this.request;
    return entryError(this.request, `records is "${records}", but the document at ${location}:${this.line} ${finding}`);
  }
}

/** The arrays of rows, one after another. The text is read to its end, so that a cut or damaged file fails. */
export async function* recordsIn(
  chunks: AsyncIterable<Uint8Array>,
  request: RecordsRequest,
  notes: StreamNotes,
): AsyncGenerator<Uint8Array> {
  const cutter = new RecordsCutter(request, notes);
  for await (const chunk of chunks) {
    const kept = cutter.cut(chunk);
    if (kept.length > 0) yield kept;
  }
  cutter.finish();
}
