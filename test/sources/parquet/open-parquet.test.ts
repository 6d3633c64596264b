import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { JobError, RunError } from "../../../src/base/errors.js";
import { openParquet } from "../../../src/sources/parquet/open.js";
import { verdictsOf } from "../../rows/expressions/support.js";
import { exampleJob, expectGoldenTypes, expectSamePairsAsCsv } from "../../services/example-jobs.js";
import { looseRows, socialTables, valuesOf } from "../../services/sql-tables.js";
import { groupsOf, readKinds, readRows, requestFor, rowsOf } from "../read-source.js";
import { writeParquet } from "../write-parquet.js";

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "parquet-"));
afterAll(() => fs.rmSync(scratch, { recursive: true }));

const write = (name, query, options) => writeParquet(path.join(scratch, name), query, options);
const request = (name, columns) => requestFor({ kind: "parquet", path: path.resolve(scratch, name) }, columns);
const open = (name, columns) => openParquet(request(name, columns));

describe("the Parquet source", () => {
  it("runs conf/parquet.conf", async () => {
    const people = [...socialTables["tags.0"], { id: 2n, name: "test account", born: null }];
    const settings = {
      "tags.0.path": await write(
        "people",
        `SELECT a::BIGINT id, name, b::DATE born FROM (${valuesOf(people)}) t(a, name, b)`,
      ),
      "edges.0.path": await write(
        "friendships",
        `SELECT a::BIGINT person_id, b::DECIMAL(20) friend_id, since FROM (${valuesOf(socialTables["edges.0"])}) t(a, b, since)`,
        "PARTITION_BY since",
      ),
    };
    await expectSamePairsAsCsv(exampleJob("parquet"), settings, socialTables);
  });

  it("stores the golden case of all types", async () => {
    const query = `SELECT id, b::BOOL b, i8::INT1 i8, i16::INT2 i16, i32::INT4 i32, i64::INT8 i64, f::FLOAT f, d::DOUBLE d,
      s, encode(fs) fs, ts::TIMESTAMPTZ ts, dt::DATE dt, tm::TIME tm, dtm::TIMESTAMP dtm, du, g::GEOMETRY g, s2
      FROM (${valuesOf(looseRows)}) t(${Object.keys(looseRows[0])})`;
    await expectGoldenTypes({ "type.source": "parquet", path: await write("loose", query) });
  });

  it("keeps every type exact", async () => {
    const cases = [
      ["true", true],
      ["(-128)::TINYINT", -128n],
      ["32767::SMALLINT", 32767n],
      ["(-2147483648)::INTEGER", -2147483648n],
      ["9223372036854775807::BIGINT", 2n ** 63n - 1n],
      ["4294967295::UINTEGER", 4294967295n],
      ["18446744073709551615::UBIGINT", "18446744073709551615"],
      ["0.1::FLOAT", Math.fround(0.1)],
      ["5e-324", 5e-324],
      ["'-999999999999999999'::DECIMAL(18, 0)", -999999999999999999n],
      ["'1234567890123456789.0123456789012345678'::DECIMAL(38, 19)", "1234567890123456789.0123456789012345678"],
      ["(-0.5)::DECIMAL(2, 2)", "-0.50"],
      ["''", ""],
      ["' 好 and more than twelve bytes '", " 好 and more than twelve bytes "],
      ["'bytes'::BLOB", "bytes"],
      ["DATE '9999-12-31'", "9999-12-31"],
      ...["1969-12-31", "1970-01-01", "2149-06-06", "2149-06-07"].map((day) => [`DATE '${day}'`, day]),
      ["DATE '0044-03-15 (BC)'", "-0043-03-15"],
      ["TIME '23:59:59.999999'", "23:59:59.999999"],
      ["TIMETZ '12:00:00+02'", "10:00:00+00"],
      ["TIMESTAMP '1969-12-31 23:59:59.000001'", "1969-12-31T23:59:59.000001"],
      ["TIMESTAMP '0002-01-01 (BC) 10:00:00'", "-0001-01-01T10:00:00"],
      ["TIMESTAMP_NS '2020-01-01 00:00:00.123456789'", "2020-01-01T00:00:00.123456789"],
      ["TIMESTAMPTZ '2020-01-01 01:00:00.5+08'", "2019-12-31T17:00:00.5Z"],
      ["TIMESTAMPTZ 'infinity'", "infinity"],
      ["INTERVAL '14 months 3 days 1 hour 61.5 seconds'", "P14M3DT3661.500000S"],
      ["UUID '123e4567-e89b-12d3-a456-426614174000'", "123e4567-e89b-12d3-a456-426614174000"],
      ["{a: [1, NULL], b: 'x'}", '{"a":[1,null],"b":"x"}'],
      ["'POINT(0.12345678901234568 -1)'::GEOMETRY", "POINT (0.12345678901234568 -1)"],
      ["NULL", null],
    ];
    const names = cases.map((_, index) => `c${index}`);
    await write("types", `SELECT ${cases.map(([sql], i) => `if(range = 0, ${sql}, NULL) AS c${i}`)} FROM range(2)`);
    expect(await readRows(open("types", names))).toEqual([cases.map(([, value]) => value), cases.map(() => null)]);
  });

  it("gives decimals as numbers, however long, and lists as nested", async () => {
    await write(
      "kinds",
      "SELECT 12.000 a, 12::DECIMAL(20) b, 18446744073709551615::UBIGINT c, [1] d, {x: 1} e, '12.000' f",
    );
    expect(await readKinds(open("kinds", [..."abcdef"]))).toEqual([
      "number",
      "number",
      "number",
      "nested",
      "nested",
      "text",
    ]);
    expect(await readRows(open(path.join(__dirname, "decimal256.parquet"), ["longest"]))).toEqual([
      [`-${"1234567890".repeat(7)}.123456`],
    ]);
  });

  it("refuses a VARIANT, and reads the columns beside it", async () => {
    await write("variant", "SELECT 1 AS id, 'x'::VARIANT AS v");
    expect(await readRows(open("variant", ["id"]))).toEqual([[1n]]);
    await expect(readRows(open("variant", ["v"]))).rejects.toThrow(/in the column v, there is a VARIANT/);
  });

  it.each([
    ["a longer one", (file) => writeParquet(file, "SELECT range AS id FROM range(5)")],
    ["half of one", (file) => fs.truncateSync(file, 50)],
  ])("fails if a file was overwritten with %s since it was listed", async (name, overwrite) => {
    await write(`${name}/a`, "SELECT 1 AS id");
    const later = await write(`${name}/b`, "SELECT 2 AS id");
    const source = await open(name, ["id"]);
    await overwrite(later);
    await expect(groupsOf(source)).rejects.toThrow(`${later} changed while it was being read`);
  });

  it("reads partition folders in name order, and numbers rows within each file", async () => {
    await write("table/day=2/it's [1]*.parquet", `SELECT 'x' AS "a.b", range + 70000 AS id, 9 AS day FROM range(3)`);
    await write("table/day=2/it's 1.parquet", `SELECT -1 AS id, 'x' AS "a.b" LIMIT 0`);
    await write("table/day=1/part", `SELECT range AS ID FROM range(70000)`, "ROW_GROUP_SIZE 5000");
    await write("table/day=__HIVE_DEFAULT_PARTITION__/part", `SELECT 70003 AS id, 'y' AS "a.b"`);
    fs.writeFileSync(path.join(scratch, "table/_SUCCESS"), "");
    fs.writeFileSync(path.join(scratch, "table/day=1/empty"), "");

    const asked = request("table", ["day", "id", "a.b"]);
    const groups = await groupsOf(openParquet(asked));
    const rows = groups.flatMap(rowsOf);
    expect(rows.length).toBe(70004);
    expect(rows.every(([, id], index) => id === BigInt(index))).toBe(true);
    expect([rows[0], rows[70000], rows[70003]]).toEqual([
      ["1", 0n, null],
      ["2", 70000n, "x"],
      [null, 70003n, "y"],
    ]);
    const firstIds = groups.map((group) => Number(rowsOf(group)[0][1]));
    expect(groups.map(({ firstRow }) => firstRow)).toEqual(firstIds.map((id) => (id < 70000 ? id + 1 : 1)));
    expect(asked.warnings).toEqual([
      expect.stringMatching(/no bytes.*empty/),
      expect.stringMatching(/no column "a.b"/),
    ]);

    const resumed = await groupsOf(open("table", ["id"]), 70001);
    expect(resumed.map(({ firstRow }) => firstRow)).toEqual([2, 1]);
    expect(resumed.flatMap(rowsOf)).toEqual([[70001n], [70002n], [70003n]]);
  });

  it("hands its strings to a filter", async () => {
    await write("names", "FROM (VALUES ('a name that is not inline'::BLOB), (NULL), ('a\\xFF'), ('b')) t(name)");
    const [{ batches }] = await groupsOf(open("names", ["name"]));
    expect(await verdictsOf("name like 'a%'", () => batches[0])).toEqual([1, 0, 1, 0]);
  });

  it("refuses a column that no file has", async () => {
    await write("one", "SELECT 1 AS id");
    await expect(open("one", ["di"])).rejects.toThrow(/no column named "di"; its columns are id/);
    await expect(open("one", ["di"])).rejects.toThrow(JobError);
  });

  it("names a file that is not Parquet", async () => {
    fs.writeFileSync(path.join(scratch, "text.csv"), "id,name\n1,a name\n");
    await expect(open("text.csv", ["id"])).rejects.toThrow(/Cannot read .*text.csv as Parquet/);
  });

  it("fails on a damaged page instead of ending short", async () => {
    const file = await write("damaged", "SELECT hash(range)::VARCHAR AS id FROM range(100000)", "ROW_GROUP_SIZE 2048");
    const bytes = fs.readFileSync(file);
    fs.writeFileSync(file, bytes.fill(0xff, 1_200_000, 1_400_000));
    await expect(groupsOf(open("damaged", ["id"]))).rejects.toThrow(RunError);
  });

  it("stops when the run is cancelled", async () => {
    await write("long", "SELECT range AS id FROM range(100000)");
    const controller = new AbortController();
    const source = await openParquet({ ...request("long", ["id"]), signal: controller.signal });
    const groups = source.read(0)[Symbol.asyncIterator]();
    await groups.next();
    controller.abort(new Error("cancelled"));
    await expect(groups.next()).rejects.toThrow("cancelled");
    await source.close();
  });
});
