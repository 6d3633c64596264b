import { MalformedMessage, type Reader, type Writer } from "./bytes.js";

/** One Thrift type in the binary protocol. */
export interface Codec<T> {
  readonly type: number;
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export type Decoded<C> = C extends Codec<infer T> ? T : never;

const Type = {
  stop: 0,
  bool: 2,
  i8: 3,
  double: 4,
  i16: 6,
  i32: 8,
  i64: 10,
  binary: 11,
  struct: 12,
  map: 13,
  set: 14,
  list: 15,
  float: 19,
} as const;

const FIXED_SIZES = new Map<number, number>([
  [Type.bool, 1],
  [Type.i8, 1],
  [Type.double, 8],
  [Type.i16, 2],
  [Type.i32, 4],
  [Type.i64, 8],
  [Type.float, 4],
]);

const MAX_DEPTH = 64;

/** `name` is that of Buffer's methods for it. */
function fixed<Name extends "Int8" | "Int16BE" | "Int32BE" | "BigInt64BE" | "DoubleBE">(type: number, name: Name) {
  type T = Name extends "BigInt64BE" ? bigint : number;
  const size = FIXED_SIZES.get(type) ?? 0;
  const get = Buffer.prototype[`read${name}`] as (at: number) => T;
  const put = Buffer.prototype[`write${name}`] as (value: T, at: number) => void;
  const write = (writer: Writer, value: T) => {
    const at = writer.reserve(size);
    put.call(writer.open, value, at);
  };
  return { type, read: (reader) => get.call(reader.frame, reader.advance(size)), write } satisfies Codec<T>;
}

export const i8 = fixed(Type.i8, "Int8");
export const i16 = fixed(Type.i16, "Int16BE");
export const i32 = fixed(Type.i32, "Int32BE");
export const i64 = fixed(Type.i64, "BigInt64BE");
export const double = fixed(Type.double, "DoubleBE");
export const bool: Codec<boolean> = {
  type: Type.bool,
  read: (r) => i8.read(r) !== 0,
  write: (w, v) => i8.write(w, +v),
};

/** A binary given as pieces, which are written as they are. */
export const pieces: Codec<readonly Uint8Array[]> = {
  type: Type.binary,
  read: (reader) => [reader.bytes(reader.count())],
  write(writer, value) {
    i32.write(
      writer,
      value.reduce((size, piece) => size + piece.length, 0),
    );
    for (const piece of value) writer.bytes(piece);
  },
};

function encodedAs(encoding: BufferEncoding): Codec<string> {
  return {
    type: Type.binary,
    read: (reader) => reader.bytes(reader.count()).toString(encoding),
    write: (writer, value) => pieces.write(writer, [Buffer.from(value, encoding)]),
  };
}

export const text = encodedAs("utf8");
export const hex = encodedAs("hex");
export const latin1 = encodedAs("latin1");

function expectType(found: number, wanted: number, where: string): void {
  if (found !== wanted) throw new MalformedMessage(`${where} has type ${found}, not ${wanted}`);
}

/** `mislabelled`: the server gives the elements' type as struct, whatever they are. */
export function list<T>(element: Codec<T>, { mislabelled = false } = {}): Codec<readonly T[]> {
  return {
    type: Type.list,
    read(reader) {
      const label = i8.read(reader);
      const length = reader.count();
      if (length > 0 && !(mislabelled && label === Type.struct)) expectType(label, element.type, "a list element");
      return Array.from({ length }, () => element.read(reader));
    },
    write(writer, values) {
      i8.write(writer, mislabelled ? Type.struct : element.type);
      i32.write(writer, values.length);
      for (const value of values) element.write(writer, value);
    },
  };
}

export function map<K, V>(key: Codec<K>, value: Codec<V>): Codec<ReadonlyMap<K, V>> {
  return {
    type: Type.map,
    read(reader) {
      const [keyType, valueType, length] = [i8.read(reader), i8.read(reader), reader.count()];
      if (length > 0) {
        expectType(keyType, key.type, "a map key");
        expectType(valueType, value.type, "a map value");
      }
      return new Map(Array.from({ length }, () => [key.read(reader), value.read(reader)]));
    },
    write(writer, entries) {
      i8.write(writer, key.type);
      i8.write(writer, value.type);
      i32.write(writer, entries.size);
      for (const entry of entries) {
        key.write(writer, entry[0]);
        value.write(writer, entry[1]);
      }
    },
  };
}

type Field = readonly [id: number, codec: Codec<unknown>, presence?: "optional"];
type Fields = Readonly<Record<string, Field>>;
type StructOf<F extends Fields> = {
  readonly [K in keyof F as F[K][2] extends "optional" ? never : K]: Decoded<F[K][1]>;
} & {
  readonly [K in keyof F as F[K][2] extends "optional" ? K : never]?: Decoded<F[K][1]>;
};

/** A struct or a union. Fields that are not listed are skipped. Two may share an id if their types differ. */
export function struct<const F extends Fields>(fields: F): Codec<StructOf<F>> {
  const all = Object.entries(fields).map(([name, [id, codec, presence]]) => ({ name, id, codec, presence }));
  const byId = new Map(all.map((field) => [field.id, field]));
  const keyOf = (id: number, type: number) => id * 256 + type;
  const byIdAndType = new Map(all.map((field) => [keyOf(field.id, field.codec.type), field]));
  const required = all.filter((field) => field.presence !== "optional");
  return {
    type: Type.struct,
    read(reader) {
      const value: Record<string, unknown> = {};
      for (let type = i8.read(reader); type !== Type.stop; type = i8.read(reader)) {
        const id = i16.read(reader);
        const field = byIdAndType.get(keyOf(id, type)) ?? byId.get(id);
        if (field === undefined) {
          skip(reader, type, 0);
          continue;
        }
        expectType(type, field.codec.type, field.name);
        value[field.name] = field.codec.read(reader);
      }
      const missing = required.find((field) => !(field.name in value));
      if (missing) throw new MalformedMessage(`it lacks the field ${missing.name}`);
      return value as StructOf<F>;
    },
    write(writer, value) {
      for (const { name, id, codec } of all) {
        const member = (value as Record<string, unknown>)[name];
        if (member === undefined) continue;
        i8.write(writer, codec.type);
        i16.write(writer, id);
        codec.write(writer, member);
      }
      i8.write(writer, Type.stop);
    },
  };
}

function skip(reader: Reader, type: number, depth: number): void {
  if (depth > MAX_DEPTH) throw new MalformedMessage("it is nested too deeply");
  const size = type === Type.binary ? reader.count() : FIXED_SIZES.get(type);
  if (size !== undefined) {
    reader.bytes(size);
  } else if (type === Type.struct) {
    for (let member = i8.read(reader); member !== Type.stop; member = i8.read(reader)) {
      i16.read(reader);
      skip(reader, member, depth + 1);
    }
  } else if (type === Type.list || type === Type.set || type === Type.map) {
    const members = type === Type.map ? [i8.read(reader), i8.read(reader)] : [i8.read(reader)];
    for (let left = reader.count(); left > 0; left--) {
      for (const member of members) skip(reader, member, depth + 1);
    }
  } else {
    throw new MalformedMessage(`it holds the unknown type ${type}`);
  }
}
