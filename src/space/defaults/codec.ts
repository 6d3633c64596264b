import { checkedMicrosOf, momentAt, type Parts, partsOf } from "./calendar.js";
import {
  ByteReader,
  binary,
  byte,
  type Compact,
  damaged,
  double,
  integer,
  list,
  map,
  no,
  struct,
  union,
  yes,
} from "./compact.js";
import {
  BadDefault,
  BINARY_OPERATORS,
  type Constant,
  type Coordinate,
  type Expression,
  type Geography,
  MAX_EXPRESSION_DEPTH,
  type Moment,
  UNARY_OPERATORS,
  UnknownDefault,
} from "./expression.js";

// An expression is its kind byte and then its operands. A constant is the Thrift union `Value`.
const KIND = { constant: 0x00, binary: 0x01, unary: 0x06, call: 0x22 };
const [i16, i32, i64] = [integer("i16"), integer("i32"), integer("i64")];
const PARTS = [i16, byte, byte, byte, byte, byte, i32];
const EPOCH: Parts = [1970, 1, 1, 0, 0, 0, 0];

const valued = <Value>(stored: Compact<Value>): Compact<{ value: Value }> => ({
  code: stored.code,
  read: (reader) => ({ value: stored.read(reader) }),
  write: ({ value }) => stored.write(value),
});

/** It holds the parts from `first` up to `end`. */
function moment(type: Moment["type"], first: number, end: number): Compact<Moment> {
  const held = struct(PARTS.slice(first, end));
  const allParts = (some: bigint[]) => EPOCH.toSpliced(first, end - first, ...some.map(Number)) as [...Parts];
  return {
    code: held.code,
    read: (reader) => momentAt(type, checkedMicrosOf(allParts(held.read(reader)))),
    write: (value) => held.write(partsOf(value).slice(first, end).map(BigInt)),
  };
}

const point = struct<Coordinate>([double, double]);
const geography = union<Geography>("shape", [
  [1, "point", struct({ coordinates: point })],
  [2, "linestring", struct({ coordinates: list(point) })],
  [3, "polygon", struct({ coordinates: list(list(point)) })],
]);

const constant: Compact<Constant> = union("type", [
  // Other numbers are the server's ways of saying that a value is bad.
  [1, "null", { code: i32.code, read: (reader) => (i32.read(reader) ? damaged() : {}), write: () => i32.write(0n) }],
  [2, "bool", valued(yes)],
  [2, "bool", valued(no)],
  [3, "int", valued(i64)],
  [4, "double", valued(double)],
  [5, "string", valued(binary)],
  [6, "date", moment("date", 0, 3)],
  [7, "time", moment("time", 3, 7)],
  [8, "datetime", moment("datetime", 0, 7)],
  [13, "map", struct({ value: map(() => constant) })],
  [16, "geography", valued(geography)],
  [17, "duration", struct({ seconds: i64, microseconds: i32, months: i32 })],
]);

/** A column's `defaultHex`. */
export function encodeExpression(expression: Expression): string {
  const hex = (value: number) => value.toString(16).padStart(2, "0");
  switch (expression.kind) {
    case "constant":
      return hex(KIND.constant) + Buffer.from(constant.write(expression.value)).toString("hex");
    case "unary":
      return hex(KIND.unary + UNARY_OPERATORS.indexOf(expression.operator)) + encodeExpression(expression.operand);
    case "binary": {
      const { operator, left, right } = expression;
      return hex(KIND.binary + BINARY_OPERATORS.indexOf(operator)) + encodeExpression(left) + encodeExpression(right);
    }
    case "call": {
      const name = Buffer.from(expression.name);
      const args = expression.args.map(encodeExpression);
      return hex(KIND.call) + sizeHex(name.length) + name.toString("hex") + sizeHex(args.length) + args.join("");
    }
  }
}

export function decodeExpression(hex: string): Expression {
  const bytes = Buffer.from(hex, "hex");
  const reader = new ByteReader(bytes);
  const expression = readExpression(reader, 0);
  return reader.rest.length === 0 && bytes.length * 2 === hex.length ? expression : damaged();
}

function sizeHex(size: number): string {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(size));
  return bytes.toString("hex");
}

function readExpression(reader: ByteReader, depth: number): Expression {
  if (depth > MAX_EXPRESSION_DEPTH) throw new BadDefault(`it nests more than ${MAX_EXPRESSION_DEPTH} deep`);
  const operand = () => readExpression(reader, depth + 1);
  const size = () => Number(reader.take(8).readBigUInt64LE());
  const kind = reader.byte();
  if (kind === KIND.constant) return { kind: "constant", value: constant.read(reader) };
  if (kind === KIND.call)
    return { kind: "call", name: reader.take(size()).toString(), args: reader.repeat(size(), operand) };
  const operator = BINARY_OPERATORS[kind - KIND.binary];
  if (operator !== undefined) return { kind: "binary", operator, left: operand(), right: operand() };
  const unary = UNARY_OPERATORS[kind - KIND.unary];
  if (unary !== undefined) return { kind: "unary", operator: unary, operand: operand() };
  throw new UnknownDefault("only the server can evaluate an expression of its kind");
}
