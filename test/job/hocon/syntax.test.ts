// biome-ignore-all lint/suspicious/noTemplateCurlyInString: HOCON substitutions
import { describe, expect, it } from "vitest";
import { Loader } from "../../../src/job/hocon/loader.js";
import { parseDuration, parseSize } from "../../../src/job/hocon/units.js";
import { hocon, problemsOf } from "../support.js";

describe("syntax", () => {
  it.each([
    ["", {}],
    ["# only\n// comments", {}],
    ["a = 1, b : two words ,\nc { d: true }", { a: 1, b: "two words", c: { d: true } }],
    ["a: [1\n2,\n3,]", { a: [1, 2, 3] }],
    ["a: [1 2, x y]", { a: ["1 2", "x y"] }],
    ['a."b.c".d: 1', { a: { "b.c": { d: 1 } } }],
    ['a b: 1, 3.14: 2, "": 3, c."".d: 4', { "a b": 1, 3: { 14: 2 }, "": 3, c: { "": { d: 4 } } }],
    ["a {x: 1}, a {y: 2}, a.x: 3", { a: { x: 3, y: 2 } }],
    ["a {x: 1}, a: null, a {y: 2}", { a: { y: 2 } }],
    ["a: [1] [2], b: {x: 1} {y: 2}", { a: [1, 2], b: { x: 1, y: 2 } }],
    ["a: truefoo, b: 10.0bar, c: 1e+3, d: -, e: |", { a: "truefoo", b: "10.0bar", c: 1000, d: "-", e: "|" }],
    ['a: 007 "x"', { a: "007 x" }],
    ['a: "\\u0001\\t\\"\\/ # ${x}"', { a: '\u0001\t"/ # ${x}' }],
    ['a: """x\n\\n"y""""', { a: 'x\n\\n"y"' }],
    ["a:\u00a0x\u3000\n", { a: "x" }],
    ['"include": 1, a include: include', { include: 1, "a include": "include" }],
    ["__proto__.polluted: 1", JSON.parse('{"__proto__": {"polluted": 1}}')],
  ])("reads %j", (text, expected) => expect(hocon(text)).toEqual(expected));

  it.each([
    ["a: 1\nb: host:9669", 2, /found ":".*double quotes/],
    ["\n\npswd: p@ss", 3, /@ cannot stand outside quotes/],
    ['a: "\\001"', 1, /write \\u0001/],
    ['a: "C:\\data"', 1, /backslash/],
    ['a: "x\ty"', 1, /write \\t/],
    ['a: "open\nb: 1', 1, /not closed/],
    ['a: """x\ny"""\nb: """', 3, /never closed/],
    ["a {\nb: 1\n", 3, /closes line 1/],
    ["{a: 1}\n}", 2, /closes too early/],
    ["a: Exchange {{release}}", 1, /placeholder/],
    ["a: [1,,2]", 1, /expected a value/],
    ["a..b: 1", 1, /dot/],
    ["lonely\nb: 1", 2, /key on line 1/],
    ["[1]", 1, /holds a list/],
    ["a: x [1]", 1, /cannot be joined/],
    ["a: [{b += 1}]", 1, /inside a list/],
    ["path: /data/run#2/a.csv", 1, /starts a comment/],
    ["path: data//2024 # today", 1, /starts a comment/],
    ["prefix: user#, field: id", 1, /starts a comment/],
  ])("refuses %j at line %i", async (text, line, message) => {
    expect(await problemsOf(() => hocon(text))).toEqual([
      { file: "/job.conf", line, message: expect.stringMatching(message) },
    ]);
  });

  it.each([
    ["a: [{x: 1} {y: 2}]", { a: [{ x: 1, y: 2 }] }, /one merged entry/],
    ["a: [1];", { a: [1] }, /after the closing bracket/],
    ["name: a#the tag", { name: "a" }, /starts a comment/],
    ["name: a#标签", { name: "a" }, /starts a comment/],
  ])("reads %j as HOCON demands, with a warning", (text, expected, message) => {
    const loader = new Loader("/");
    expect(hocon(text, { loader })).toEqual(expected);
    expect(loader.warnings).toEqual([{ file: "/job.conf", line: 1, message: expect.stringMatching(message) }]);
  });

  it("keeps the words of a line out of its message", async () => {
    const [{ message }] = await problemsOf(() => hocon('pswd: hunter2:"swordfish"'));
    expect(message).not.toMatch(/hunter2|swordfish/);
  });
});

describe("substitutions", () => {
  it.each([
    ['a: ${b}"/x" ${c}, b: /data, c: 007', { a: "/data/x 007", b: "/data", c: 7 }],
    ["a: ${b} {y: 2}, b {x: 1, y: 1}", { a: { x: 1, y: 2 }, b: { x: 1, y: 1 } }],
    ["a: 1, a: ${?none}, b: [${?none}], c: ${?none}${?none}, d: x${?none}", { a: 1, b: [], d: "x" }],
    ['p: a, p: ${p}":b", p: ${p}":c"', { p: "a:b:c" }],
    ["a += 1, a += {b: 2}, c.d: [0], c {d += 1}", { a: [1, { b: 2 }], c: { d: [0, 1] } }],
    ["a: [1], a += ${a}", { a: [1, [1]] }],
    ["f: {a: {c: 1}}, f: ${f.a}, f: {a: 2}", { f: { a: 2, c: 1 } }],
    ["b {f: 42, z: ${b.f}}, b {f: 43}", { b: { f: 43, z: 43 } }],
    ["b {a: ${f.d}, b: 1}, b.b: 3, f {c: ${b.b}, d: 2}, f.d: 4", { b: { a: 4, b: 3 }, f: { c: 3, d: 4 } }],
    ["a: ${none}, a: 42, b: ${b}, b: 43", { a: 42, b: 43 }],
    ["a: ${?a}foo, b: ${?b}", { a: "foo" }],
    ["a: ${?b}foo, b: ${?a}", { a: "foo", b: "foo" }],
    ["a.y: ${?a}, b: [${?b}]", { a: {}, b: [] }],
    ["a {p: [1], p += 2}, a: ${a} {q: 1}, b.p: [0], b: ${a}", { a: { p: [1, 2], q: 1 }, b: { p: [1, 2], q: 1 } }],
    ["n.2: b, n.0: a, l: ${n} [c]", { n: { 0: "a", 2: "b" }, l: ["a", "b", "c"] }],
  ])("resolves %j", (text, expected) => expect(hocon(text)).toEqual(expected));

  it("falls back to the environment, unless the key is set, even to null", () => {
    const env = { HOME: "/home/u", USER: "u", PATH: "/bin", list: "no" };
    const text = 'a: ${HOME}/x, USER: null, b: ${USER}, PATH: ${PATH}":."\nlist += 1, c: ${?toString}';
    expect(hocon(text, { env })).toEqual({ a: "/home/u/x", USER: null, b: null, PATH: "/bin:.", list: [1] });
  });

  it("reports every substitution that has no value", async () => {
    expect(await problemsOf(() => hocon("a: ${X}\nb: ${y.z}"))).toMatchObject([{ line: 1 }, { line: 2 }]);
  });

  it.each([
    "a: ${a}",
    "a: ${b}, b: ${c}, c: ${a}",
    "a {b: ${a}}",
    "a: [${a}]",
    "a.x: ${b}, b.y: ${a}",
    "a: ${a}, a {x: 1}",
  ])("refuses the cycle %j", (text) => expect(() => hocon(text)).toThrow(/depends on itself/));
});

describe("limits", () => {
  const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");

  it.each([
    ["lists", `a: ${"[".repeat(100_000)}`, /nest more than 100/],
    ["values", `a: [${"1,".repeat(600_000)}]`, /500000 keys and values/],
    ["objects", "a {".repeat(100_000), /nest more than 100/],
    ["a dotted key", `${"a.".repeat(100_000)}a: 1`, /nest more than 100/],
    ["nesting by substitution", `k0: 1\n${lines(200, (i) => `k${i + 1}: [\${k${i}}]`)}`, /nest more than 100/],
    ["doubling text", `k0: xxxx\n${lines(60, (i) => `k${i + 1}: \${k${i}}\${k${i}}`)}`, /expands/],
    ["doubling lists", `k0: [1]\n${lines(60, (i) => `k${i + 1}: \${k${i}} \${k${i}}`)}`, /expands/],
    ["doubling trees", `k0: 1\n${lines(60, (i) => `k${i + 1}: {l: \${k${i}}, r: \${k${i}}}`)}`, /expands/],
    ["a chain of substitutions", lines(20_000, (i) => `k${i}: \${k${i + 1}}`), /chain/],
    ["a chain through lists", lines(20_000, (i) => `k${i}: [\${k${i + 1}}] []`), /chain/],
    ["a chain of +=", lines(20_000, (i) => `a += ${i}`), /chain/],
  ])("refuses %s without end", (_, text, message) => expect(() => hocon(text)).toThrow(message));

  it("leaves room for real use", () => {
    expect(hocon(lines(500, (i) => `a += {n: ${i}}`)).a).toHaveLength(500);
    expect(Object.keys(hocon(`a {}\n${lines(100, (i) => `a: \${a} {k${i}: 1}`)}`).a)).toHaveLength(100);
    expect(hocon(`a: "${"x".repeat(4_000_000)}"`).a).toHaveLength(4_000_000);
  });
});

it("reads sizes and durations", () => {
  const sizes = ["64M", "64 MiB", "64MB", "1.5k", "2 kilobytes", "1gibibyte", "12", "M", "1x", "-1"];
  expect(sizes.map(parseSize)).toEqual([
    2 ** 26,
    2 ** 26,
    64e6,
    1536,
    2000,
    2 ** 30,
    12,
    undefined,
    undefined,
    undefined,
  ]);
  const durations = ["3000", "30s", "2 minutes", "1.5h", "1d", "500us", "5M", "soon"];
  expect(durations.map((text) => parseDuration(text, 1))).toEqual([
    3000,
    3e4,
    12e4,
    54e5,
    864e5,
    0.5,
    undefined,
    undefined,
  ]);
  expect([parseDuration("10", 1000), parseDuration("2m", 1000)]).toEqual([10, 120]);
});
