// Facebook Thrift's compact protocol, as far as the server's values need it.
import { BadDefault, MAX_EXPRESSION_DEPTH, UnknownDefault } from "./expression.js";

export function damaged(): never {
  throw new BadDefault("its encoding is damaged or of another release");
}

export class ByteReader {
  /** How many maps are open. */
  depth = 0;

  constructor(public rest: Buffer) {}

  take(count: number): Buffer {
    if (count > this.rest.length) damaged();
    const taken = this.rest.subarray(0, count);
    this.rest = this.rest.subarray(count);
    return taken;
  }

  byte(): number {
    return this.take(1).readUInt8();
  }

  /** `count` things, each at least a byte long. */
  repeat<Item>(count: number, read: () => Item): Item[] {
    return count > this.rest.length ? damaged() : Array.from({ length: count }, read);
  }

  varint(): bigint {
    for (let value = 0n, shift = 0n; shift < 70n; shift += 7n) {
      const byte = this.byte();
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asUintN(64, value);
    }
    damaged();
  }
}

function varint(value: number | bigint): number[] {
  const rest = BigInt(value);
  return rest < 0x80n ? [Number(rest)] : [Number(rest & 0x7fn) | 0x80, ...varint(rest >> 7n)];
}

const unzigzag = (stored: bigint): bigint => (stored >> 1n) ^ -(stored & 1n);

/** One Thrift type. */
export interface Compact<T> {
  readonly code: number;
  read(reader: ByteReader): T;
  write(value: T): number[];
}

const CODES = { true: 1, false: 2, byte: 3, i16: 4, i32: 5, i64: 6, double: 7, binary: 8, list: 9, map: 11 };
const STRUCT = 12;
const LONG_LIST = 15;

/** A field's type is all there is to a boolean. */
export const no: Compact<false> = { code: CODES.false, read: () => false, write: () => [] };
export const yes: Compact<true> = { code: CODES.true, read: () => true, write: () => [] };

export const byte: Compact<bigint> = {
  code: CODES.byte,
  read: (reader) => BigInt(reader.take(1).readInt8()),
  write: (value) => [Number(BigInt.asUintN(8, value))],
};

export const integer = (type: "i16" | "i32" | "i64"): Compact<bigint> => ({
  code: CODES[type],
  read: (reader) => unzigzag(reader.varint()),
  write: (value) => varint((value << 1n) ^ (value >> 63n)),
});

export const double: Compact<number> = {
  code: CODES.double,
  read: (reader) => reader.take(8).readDoubleBE(),
  write: (value) => [...new Uint8Array(Float64Array.of(value).buffer).reverse()],
};

export const binary: Compact<Buffer> = {
  code: CODES.binary,
  read: (reader) => reader.take(Number(reader.varint())),
  write: (value) => [...varint(value.length), ...value],
};

/** The server labels every element a struct, even a polygon's ring. */
export const list = <T>(element: Compact<T>): Compact<readonly T[]> => ({
  code: CODES.list,
  read(reader) {
    const head = reader.byte();
    const count = head >> 4 === LONG_LIST ? Number(reader.varint()) : head >> 4;
    if (count > 0 && (head & 15) !== STRUCT && (head & 15) !== element.code) damaged();
    return reader.repeat(count, () => element.read(reader));
  },
  write(items) {
    const head = (Math.min(items.length, LONG_LIST) << 4) | STRUCT;
    return [head, ...(items.length < LONG_LIST ? [] : varint(items.length)), ...items.flatMap(element.write)];
  },
});

/** From text to structs, which may hold such maps again. */
export const map = <T>(item: () => Compact<T>): Compact<ReadonlyMap<string, T>> => ({
  code: CODES.map,
  read(reader) {
    const count = Number(reader.varint());
    if (count > 0 && reader.byte() !== ((binary.code << 4) | STRUCT)) damaged();
    if (++reader.depth > MAX_EXPRESSION_DEPTH) damaged();
    const pairs = reader.repeat(count, () => [binary.read(reader).toString(), item().read(reader)] as const);
    reader.depth--;
    return new Map(pairs);
  },
  write(items) {
    const pairs = [...items].flatMap(([key, value]) => [...binary.write(Buffer.from(key)), ...item().write(value)]);
    return [...varint(items.size), ...(items.size > 0 ? [(binary.code << 4) | STRUCT] : []), ...pairs];
  },
});

/** An object or a tuple. Its fields have the ids 1, 2 and so on, and the server writes them all. */
export function struct<T extends object>(fields: { [Name in keyof T]: Compact<T[Name]> }): Compact<T> {
  const all = Object.entries<Compact<unknown>>(fields).map(([name, field]) => ({ name, field, head: 16 | field.code }));
  return {
    code: STRUCT,
    read(reader) {
      const value = (Array.isArray(fields) ? [] : {}) as T;
      for (const { name, field, head } of all)
        Reflect.set(value, name, reader.byte() === head ? field.read(reader) : damaged());
      return reader.byte() === 0 ? value : damaged();
    },
    write: (value) => [...all.flatMap(({ name, field, head }) => [head, ...field.write(Reflect.get(value, name))]), 0],
  };
}

/** Each member comes with its id, and with what `tag` is in the values that it holds. A boolean is two members. */
export function union<T extends object>(
  tag: keyof T,
  members: readonly [number, string, Compact<object>][],
): Compact<T> {
  const longId = integer("i16");
  return {
    code: STRUCT,
    read(reader) {
      const head = reader.byte() || damaged();
      const id = head >> 4 || Number(longId.read(reader));
      const known = members.filter((member) => member[0] === id);
      if (known.length === 0) throw new UnknownDefault("only the server can evaluate a value of its type");
      const [, name, member] = known.find(([, , { code }]) => code === (head & 15)) ?? damaged();
      const value = { [tag]: name, ...member.read(reader) } as T;
      return reader.byte() === 0 ? value : damaged();
    },
    write(value) {
      const isNo = "value" in value && value.value === false;
      const [id, , member] =
        members.find(([, name, { code }]) => name === value[tag] && isNo === (code === no.code)) ?? damaged();
      const head = id <= 15 ? [(id << 4) | member.code] : [member.code, ...longId.write(BigInt(id))];
      return [...head, ...member.write(value), 0];
    },
  };
}
