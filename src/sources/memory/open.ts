import { types } from "node:util";
import { awaitedLater, unlessAborted } from "../../base/concurrency.js";
import { RunError } from "../../base/errors.js";
import { suggest } from "../../base/nearest.js";
import type { Entry, FieldMapping } from "../../job/job.js";
import type { ConvertResult } from "../../native/types.js";
import { defaultValue } from "../../space/default-value.js";
import { noSuchColumn } from "../../space/rules.js";
import { type Column, findSchema, type Target } from "../../space/space.js";
import { type CellValue, groupsOfRows, SpelledNumber } from "../batch-builder.js";
import { batchEntryReader } from "../batch-entry.js";
import type { EntryReader, ReaderRequest, ReadSettings } from "../entry-reader.js";

type Row = Readonly<Record<string, unknown>>;
type Space = { readonly target: Target; readonly now: Date };

const KEY_FIELDS = { tag: ["id"], edge: ["source", "target", "rank"] };

/** The prefix keeps a property named `id` apart from the row's own. */
export function fieldsOf(columns: readonly Column[]): FieldMapping[] {
  return columns.map(({ name }) => ({ column: `properties.${name}`, property: name }));
}

const originOf = ({ kind, name }: Entry): string => `${kind === "tag" ? "vertices" : "edges"}.${name}`;
const rowError = (entry: Entry, row: number, fault: string) => new RunError(`${originOf(entry)}, row ${row}: ${fault}`);

/** Turns one entry's rows into cells: its ids and rank, and then every property in the schema's order. */
function cellMaker(entry: Entry, space: Space): (row: Row) => CellValue[] {
  const columns = findSchema(space.target.snapshot, entry.kind, entry.name)?.columns ?? [];
  const defaults = columns.map((column) => defaultValue(column, space));
  const names = new Set(columns.map((column) => column.name));
  // Rows that were read back also say what they are rows of.
  const fields = [...KEY_FIELDS[entry.kind], "properties", entry.kind];
  let count = 0;
  const refuse = (fault: string): never => {
    throw rowError(entry, count, fault);
  };

  function cellOf(value: unknown, name: string, takesFractions: boolean): CellValue {
    if (value === null || value === undefined) return null;
    if (typeof value === "string" || typeof value === "bigint" || typeof value === "boolean") return value;
    if (types.isDate(value))
      return Number.isNaN(value.getTime()) ? refuse(`${name} is an invalid Date`) : value.toISOString();
    if (typeof value !== "number") return refuse(`${name} must be text, a number, a boolean, a Date or null`);
    if (takesFractions || !Number.isInteger(value)) return value;
    return Number.isSafeInteger(value)
      ? BigInt(value)
      : refuse(`${name} is past 2^53 and may be rounded: use a bigint`);
  }

  function propertyOf(properties: Row, { name, type }: Column, place: number): CellValue {
    const isReal = type === "float" || type === "double";
    if (Object.hasOwn(properties, name) && properties[name] !== undefined)
      return cellOf(properties[name], name, isReal);
    const fallback = defaults[place];
    if (fallback?.kind === "unsupported")
      refuse(`give ${name} a value: its default cannot be used, as ${fallback.reason}`);
    if (fallback?.kind !== "text") return null;
    return isReal ? new SpelledNumber(fallback.text) : fallback.text;
  }

  return (row) => {
    count++;
    if (typeof row !== "object" || row === null) refuse(`a row is an object with ${KEY_FIELDS[entry.kind].join(", ")}`);
    const properties = (row.properties ?? {}) as Row;
    if (typeof properties !== "object" || Symbol.iterator in properties) refuse("properties must be a plain object");
    for (const key of Object.keys(row)) {
      if (!fields.includes(key))
        refuse(`a row has no "${key}": ${names.has(key) ? "put it in properties" : suggest(key, fields.slice(0, -1))}`);
    }
    for (const key of Object.keys(properties)) if (!names.has(key)) refuse(noSuchColumn(key, columns));
    if ((row[entry.kind] ?? entry.name) !== entry.name) refuse(`this is a row of the ${entry.kind} ${row[entry.kind]}`);
    return [
      ...KEY_FIELDS[entry.kind].map((key) => cellOf(key === "rank" ? (row.rank ?? 0) : row[key], key, false)),
      ...columns.map((column, place) => propertyOf(properties, column, place)),
    ];
  };
}

/** Ends with the signal's reason as soon as it aborts, even while the caller's iterable has nothing to give. */
async function* untilAborted<T>(generator: AsyncGenerator<T>, signal: AbortSignal): AsyncGenerator<T> {
  try {
    for (;;) {
      const next = await unlessAborted(signal, () => generator.next());
      if (next.done) return;
      yield next.value;
    }
  } finally {
    awaitedLater(generator.return(undefined));
  }
}

/** A caller's rows as an entry's source. They are not touched until it is read, and one that is rejected ends the run. */
export function openRows(
  request: ReaderRequest,
  rows: Iterable<object> | AsyncIterable<object>,
  space: Space,
): EntryReader {
  const { entry, columns, signal } = request;
  const cellsOf = cellMaker(entry, space);
  function* page(some: Iterable<object>): Generator<CellValue[]> {
    for (const row of some) yield cellsOf(row as Row);
  }
  async function* pages(): AsyncGenerator<Iterable<CellValue[]>> {
    if (Symbol.asyncIterator in rows) for await (const row of rows) yield [cellsOf(row as Row)];
    else yield page(rows);
  }
  const source = {
    totalRows: Array.isArray(rows) ? rows.length : undefined,
    read: () => untilAborted(groupsOfRows(pages(), { origin: originOf(entry), columnCount: columns.length }), signal),
    close: async () => {},
  };
  const reader = batchEntryReader(request, source);
  return {
    ...reader,
    async *read<Result extends ConvertResult>(settings: ReadSettings<Result>) {
      for await (const piece of reader.read(settings)) {
        const [reject] = piece.rejects.rows(1);
        if (reject === undefined) yield piece;
        else {
          settings.discard?.(piece.result);
          throw rowError(entry, reject.line, [reject.column, reject.reason].filter(Boolean).join(": "));
        }
      }
    },
  };
}
