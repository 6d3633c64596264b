import { JobError, type Problem } from "../base/errors.js";
import { indexMistake, ttlMistake } from "./rules.js";
import { COLUMN_TYPES, type Column, findSchema, type Index, type Schema, SHAPES, type Snapshot } from "./space.js";

const MAX_I16 = 2 ** 15 - 1;
const MAX_I32 = 2 ** 31 - 1;
/** A key has three bytes for its partition. */
export const MAX_PARTITIONS = 2 ** 24 - 1;

/** Checks parsed JSON thoroughly: a wrong id or length would give files that ingest without complaint. */
export function parseSnapshot(json: unknown, file: string): Snapshot {
  const mistakes: string[] = [];
  const root = new Fields(json, "", mistakes);
  if (root.optional("format", () => root.integer("format", 1, MAX_I32)) !== 1) {
    throw new JobError([{ file, message: "this is not a snapshot of format 1: make one with nebula-bulk schema" }]);
  }
  const space = root.object("space");
  const vid = space.object("vid");
  const vidType = vid.choice("type", ["int64", "fixed_string"]);
  const snapshot: Snapshot = {
    format: 1,
    serverVersion: root.text("serverVersion", /^\D*(?:[2-9]|\d{2,})\.\d/, 'a release from 2.0 on, such as "3.8.0"'),
    utcOffsetSeconds: root.integer("utcOffsetSeconds", -86_400, 86_400),
    space: {
      name: space.text("name"),
      id: space.integer("id", 1, MAX_I32),
      partitions: space.integer("partitions", 1, MAX_PARTITIONS),
      replicas: space.integer("replicas", 1, MAX_I32),
      vid: {
        type: vidType,
        length: vidType === "int64" ? vid.integer("length", 8, 8) : vid.integer("length", 1, MAX_I16),
      },
    },
    tags: root.list("tags").map(readSchema),
    edges: root.list("edges").map(readSchema),
    indexes: root.list("indexes").map(readIndex),
  };
  if (mistakes.length === 0) mistakes.push(...contradictions(snapshot));
  if (mistakes.length > 0) throw new JobError(mistakes.map((message): Problem => ({ file, message })));
  return canonical(snapshot);
}

/** The text of `space.json`. Equal spaces give equal text. */
export function formatSnapshot(snapshot: Snapshot): string {
  return `${JSON.stringify(canonical(snapshot), undefined, 1)}\n`;
}

type KeysWithin<T> = T extends readonly (infer Item)[]
  ? KeysWithin<Item>
  : T extends object
    ? { [Key in keyof T]-?: Key | KeysWithin<T[Key]> }[keyof T]
    : never;

/** Whether a snapshot stores each key, at any depth, in the order in which it does. A new key must be given its place. */
const IS_STORED: Record<KeysWithin<Snapshot>, boolean> = {
  format: true,
  serverVersion: true,
  utcOffsetSeconds: true,
  space: true,
  tags: true,
  edges: true,
  indexes: true,
  name: true,
  id: true,
  version: true,
  columns: true,
  ttl: true,
  column: true,
  duration: true,
  partitions: true,
  replicas: true,
  vid: true,
  on: true,
  schema: true,
  fields: true,
  type: true,
  length: true,
  shape: true,
  nullable: true,
  defaultHex: true,
  s2MaxLevel: true,
  s2MaxCells: true,
  comment: false,
  whenNull: false,
};
const KEYS = Object.entries(IS_STORED).flatMap(([key, isStored]) => (isStored ? [key] : []));

/** With keys in one order and no undefined ones, tags and edges by id, and tag indexes then edge indexes by name. */
export function canonical(snapshot: Snapshot): Snapshot {
  const [tags, edges] = [snapshot.tags, snapshot.edges].map((list) => list.toSorted((a, b) => a.id - b.id));
  const keyOf = ({ on, name }: Index) => Buffer.from(`${Number(on === "edge")}${name}`);
  const indexes = snapshot.indexes.toSorted((a, b) => Buffer.compare(keyOf(a), keyOf(b)));
  return JSON.parse(JSON.stringify({ ...snapshot, tags, edges, indexes }, KEYS));
}

function readSchema(schema: Fields): Schema {
  const ttl = schema.optional("ttl", () => schema.object("ttl"));
  return {
    name: schema.text("name"),
    id: schema.integer("id", 1, MAX_I32),
    version: schema.integer("version", 0, Number.MAX_SAFE_INTEGER),
    columns: schema.list("columns").map(readColumn),
    ttl: ttl && { column: ttl.text("column"), duration: ttl.integer("duration", 0, 2 ** 63) },
  };
}

function readColumn(column: Fields): Column {
  const type = column.choice("type", COLUMN_TYPES);
  return {
    name: column.text("name"),
    type,
    length: type === "fixed_string" ? column.integer("length", 0, MAX_I16) : undefined,
    shape: type === "geography" ? (column.optional("shape", () => column.choice("shape", SHAPES)) ?? "any") : undefined,
    nullable: column.choice("nullable", [true, false]),
    defaultHex: column.optional("defaultHex", () => column.text("defaultHex", /^[0-9a-f]+$/i, "hex digits")),
  };
}

function readIndex(index: Fields): Index {
  return {
    name: index.text("name"),
    id: index.integer("id", 1, MAX_I32),
    on: index.choice("on", ["tag", "edge"]),
    schema: index.text("schema"),
    fields: index.list("fields").map((field) => ({
      name: field.text("name"),
      length: field.optional("length", () => field.integer("length", 0, MAX_I16)),
    })),
    s2MaxLevel: index.optional("s2MaxLevel", () => index.integer("s2MaxLevel", 0, 30)),
    s2MaxCells: index.optional("s2MaxCells", () => index.integer("s2MaxCells", 1, MAX_I32)),
  };
}

function* contradictions(snapshot: Snapshot): Generator<string> {
  const { tags, edges, indexes } = snapshot;
  for (const [what, list] of Object.entries({ tags, edges, indexes })) {
    for (const name of repeats(list.map((item) => item.name))) yield `two ${what} are named ${name}: remove one`;
    for (const id of repeats(list.map((item) => item.id)))
      yield `two ${what} have the id ${id}: take the snapshot again`;
  }
  for (const { name, columns, ttl } of [...tags, ...edges]) {
    for (const column of repeats(columns.map((item) => item.name))) yield `${name} has two columns named ${column}`;
    const mistake = ttl && ttlMistake(ttl.column, columns);
    if (mistake) yield `${name}: ${mistake}`;
  }
  for (const index of indexes) {
    const schema = findSchema(snapshot, index.on, index.schema);
    const mistake = schema ? indexMistake(index.fields, schema) : `there is no ${index.on} ${index.schema}`;
    if (mistake) yield `index ${index.name}: ${mistake}`;
  }
}

function repeats<Item>(items: readonly Item[]): Item[] {
  const seen = new Set<Item>();
  return items.filter((item) => seen.has(item) || !seen.add(item));
}

/** Reads a JSON object's fields. A wrong one is recorded, and a harmless value stands in for it. */
class Fields {
  private readonly values: Readonly<Record<string, unknown>>;

  constructor(
    json: unknown,
    private readonly path: string,
    private readonly mistakes: string[],
  ) {
    this.values = typeof json === "object" && json !== null ? { ...json } : {};
  }

  optional<Result>(key: string, read: () => Result): Result | undefined {
    return this.values[key] === undefined || this.values[key] === null ? undefined : read();
  }

  text(key: string, pattern = /./s, wanted = "a name"): string {
    const value = this.values[key];
    return typeof value === "string" && pattern.test(value) ? value : this.wrong(key, wanted, "");
  }

  integer(key: string, least: number, most: number): number {
    const value = this.values[key];
    if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
    return this.wrong(key, least === most ? `${least}` : `a whole number from ${least} to ${most}`, 0);
  }

  choice<const Choice>(key: string, choices: readonly [Choice, ...Choice[]]): Choice {
    return (
      choices.find((choice) => choice === this.values[key]) ??
      this.wrong(key, `one of ${choices.join(", ")}`, choices[0])
    );
  }

  object(key: string): Fields {
    const value = this.values[key];
    const isObject = typeof value === "object" && value !== null;
    return new Fields(value, `${this.path}${key}.`, isObject ? this.mistakes : this.wrong(key, "an object", []));
  }

  list(key: string): Fields[] {
    const value = this.values[key];
    if (!Array.isArray(value)) return this.wrong(key, "a list", []);
    return value.map((item, index) => new Fields(item, `${this.path}${key}.${index}.`, this.mistakes));
  }

  private wrong<StandIn>(key: string, wanted: string, standIn: StandIn): StandIn {
    this.mistakes.push(`${this.path}${key} must be ${wanted}`);
    return standIn;
  }
}
