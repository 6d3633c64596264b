// No Oracle takes part. The real driver dials sockets of ours, and a session of ours gives what its source says it would.
import { once } from "node:events";
import net from "node:net";
import oracledb from "oracledb";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { JobError } from "../../../src/base/errors.js";
import { describeFailure } from "../../../src/run/failure.js";
import { isReadBySpark } from "../../../src/sinks/sst/spark/spark-sources.js";
import { oracleAddressOf } from "../../../src/sources/sql/oracle-address.js";
import { conditionOf } from "../../../src/sources/sql/oracle-values.js";
import { folderWith, jobOf, pairsIn, runIn } from "../../support/jobs.js";
import { entryOf, openEntry, readAll } from "../open-entry.js";

const THIN = "jdbc:oracle:thin:";
const DESCRIPTOR = "(DESCRIPTION=(ADDRESS=(PROTOCOL=TCP)(HOST=db)(PORT=1522))(CONNECT_DATA=(SID=ORCL)))";

describe("URLs", () => {
  it.each([
    ["@db:1522:ORCL", { connectString: DESCRIPTOR, server: "oracle://db:1522:ORCL", user: undefined }],
    [`@${DESCRIPTOR}`, { connectString: DESCRIPTOR, server: "oracle://db:1522/ORCL" }],
    ["me/p@ss@//db:1521/a.b", { connectString: "//db:1521/a.b", user: "me", password: "p@ss" }],
    ['me/"a@b?c d"@db/s:pooled', { connectString: "db/s:pooled", password: "a@b?c d" }],
    ["me/a@b?c@db/s", { connectString: "db/s", password: "a@b?c", server: "oracle://db/s" }],
    ["@db/s?user=me&password=a@b", { connectString: "db/s", user: "me", password: "a@b" }],
    ["@tcps://a,b:2484/s?retry_count=2", { connectString: "tcps://a,b:2484/s?retry_count=2" }],
    ["@sales_high?TNS_ADMIN=/etc/tns", { connectString: "sales_high", configDir: "/etc/tns" }],
    ["@//[::1]:1521/s", { connectString: "//[::1]:1521/s" }],
  ])("reads %s", (rest, address) => {
    expect(oracleAddressOf({ url: THIN + rest })).toMatchObject(address);
  });

  it.each([
    `${THIN}me/secret`,
    "jdbc:oracle:oci:me/secret@db",
    `${THIN}me/secret@ldap://directory:389/sales,cn=OracleContext`,
    `${THIN}me/secret@db/s?oracle.net.encryption_client=REQUIRED`,
  ])("leaves %s to Spark", (url) => {
    expect(() => oracleAddressOf({ url })).toThrow(JobError);
    expect(() => oracleAddressOf({ url })).toThrow(/^(?!.*secret).*--engine spark/);
  });

  it.each(["oracle", "jdbc"])("stay with the JDBC driver on Spark, for a source %s", (kind) => {
    expect(isReadBySpark(entryOf({ kind, url: `${THIN}@db:1521:d`, table: "t" }))).toBe(true);
  });
});

describe("the real driver", () => {
  async function listen(onSocket?) {
    const server = net.createServer(onSocket).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close());
    return { server, port: server.address().port };
  }
  const failureAt = (target, login = "me/Secret-7") =>
    openEntry(entryOf({ kind: "oracle", url: `${THIN}${login}@${target}`, table: "t" }), []).catch((error) => error);

  it("fails at a closed port in a way that is worth a retry", async () => {
    const { server, port } = await listen();
    await once(server.close(), "close");
    const failure = describeFailure(await failureAt(`//127.0.0.1:${port}/sales`));
    expect(failure).toMatchObject({ code: "UNAVAILABLE", retryable: true });
    expect(failure.error).toContain(`cannot read oracle://127.0.0.1:${port}/sales: NJS-503`);
    expect(failure.error).not.toContain("Secret-7");
    expect(await failureAt(`//127.0.0.1:${port}/sales`, "")).toMatchObject({
      name: "JobError",
      message: expect.stringContaining("NJS-101"),
    });
  });

  it.each([
    ["127.0.0.1:PORT:ORCL", "(SID=ORCL)"],
    ["//127.0.0.1:PORT/sales.example", "(SERVICE_NAME=sales.example)"],
    ["sales?TNS_ADMIN=FOLDER", "(SERVICE_NAME=aliased)"],
  ])("asks the listener of %s for %s", async (target, wanted) => {
    let heard = "";
    const { port } = await listen((socket) =>
      socket.on("data", (bytes) => {
        heard += bytes.toString("latin1");
        if (heard.includes("CONNECT_DATA")) socket.destroy();
      }),
    );
    const address = `(ADDRESS=(PROTOCOL=TCP)(HOST=127.0.0.1)(PORT=${port}))`;
    const folder = folderWith({
      "tnsnames.ora": `sales=(DESCRIPTION=${address}(CONNECT_DATA=(SERVICE_NAME=aliased)))\n`,
    });
    expect(await failureAt(target.replace("PORT", port).replace("FOLDER", folder))).toMatchObject({ name: "RunError" });
    expect(heard).toContain(wanted);
  });
});

describe("with a stand-in session", () => {
  const source = { kind: "oracle", url: `${THIN}me/pw@db/s`, table: "sales.people" };

  /** A page is rows, or a function that gives a promise of them. */
  function standIn(types, ...pages) {
    const metaData = Object.entries(types).map(([name, type]) => ({ name, dbType: oracledb[`DB_TYPE_${type}`] }));
    const getRows = async () => (typeof pages[0] === "function" ? pages.shift()() : (pages.shift() ?? []));
    const session = {
      getStatementInfo: async () => ({ metaData }),
      execute: vi.fn(async () => ({ resultSet: { getRows } })),
      break: vi.fn(async () => {}),
      close: vi.fn(async () => {}),
    };
    const spy = vi.spyOn(oracledb, "getConnection").mockResolvedValue(session);
    onTestFinished(() => spy.mockRestore());
    return session;
  }

  const interval = (parts) => new oracledb.IntervalDS(parts);
  it.each([
    ["NUMBER", ["9223372036854775807"], "int", "9223372036854775807"],
    ["NUMBER", ["-.005"], "string", "-0.005"],
    ["NUMBER", ["12345678901234567890123456789012345.678"], "string", "12345678901234567890123456789012345.678"],
    ["BINARY_FLOAT", [Math.fround(0.1)], "double", "0.1"],
    ["BINARY_DOUBLE", [1e-300], "double", "1e-300"],
    ["DATE", [" 2024-02-29T00:00:00"], "date", "2024-02-29"],
    ["DATE", ["-0044-03-15T12:00:00"], "string", "-0043-03-15T12:00:00"],
    ["TIMESTAMP", [" 2024-03-31T02:30:10.000000000"], "string", "2024-03-31T02:30:10"],
    ["TIMESTAMP", [" 2024-03-31T02:30:00.100456780"], "string", "2024-03-31T02:30:00.10045678"],
    ["TIMESTAMP_TZ", [" 2024-01-01T02:00:00.123456000+05:30"], "datetime", "2023-12-31T20:30:00.123456Z"],
    ["INTERVAL_YM", [new oracledb.IntervalYM({ years: -1, months: -2 })], "duration", "-P14M"],
    ["INTERVAL_DS", [interval({ days: 1, seconds: 10, fseconds: 5000 })], "duration", "P1DT10.000005S"],
    ["INTERVAL_DS", [interval({ fseconds: -500_000_000 })], "duration", "-PT0.5S"],
    ["INTERVAL_DS", [interval({ seconds: 10 })], "duration", "PT10S"],
    ["BLOB", [Buffer.from("é"), "N"], "string", "é"],
    ["BOOLEAN", [false], "bool", "false"],
  ])("stores the %s %j in a %s as CSV's %s", async (type, values, property, text) => {
    standIn({ ID: "NUMBER", V: type }, [["7", ...values]]);
    const schema = `CREATE SPACE s(partition_num = 1, vid_type = INT64); USE s; CREATE TAG t(v ${property});`;
    const pairsFrom = async (keys) => {
      const folder = folderWith({ "schema.ngql": schema, "t.csv": `id,v\n7,${text}\n` });
      const job = jobOf({ tags: [{ name: "t", vertex: "id", fields: ["v"], ...keys }] });
      const { counts } = await runIn(folder, job, { writeTime: new Date(0), threads: 1 });
      expect(counts[0].written).toBe(1);
      return pairsIn(`${folder}/out`);
    };
    const pairs = await pairsFrom({ type: { source: "oracle", sink: "sst" }, url: source.url, table: "t" });
    expect(pairs).toEqual(await pairsFrom({ path: "t.csv" }));
  });

  it("reads every page in a read-only transaction, and tells an empty LOB from none", async () => {
    const session = standIn({ AT: "DATE", NOTE: "CLOB" }, [[null, null, "N"]], [[null, null, "Y"]]);
    expect(await readAll(entryOf(source), ["at", "note"])).toEqual([
      [null, ""],
      [null, null],
    ]);
    const [begin, [sql, , { fetchTypeHandler }]] = session.execute.mock.calls.slice(-2);
    expect(begin).toEqual(["SET TRANSACTION READ ONLY"]);
    expect(sql).toBe(
      `SELECT TO_CHAR("AT", 'SYYYY-MM-DD"T"HH24:MI:SS', 'NLS_CALENDAR=GREGORIAN') AS c0, "NOTE" AS c1, ` +
        `CASE WHEN "NOTE" IS NULL THEN 'Y' ELSE 'N' END AS c2 FROM (SELECT "AT", "NOTE" FROM "SALES"."PEOPLE"\n) nebula_bulk`,
    );
    expect(fetchTypeHandler({ dbType: oracledb.DB_TYPE_NUMBER })).toEqual({ type: oracledb.STRING });
    await expect.poll(() => session.close.mock.calls).toHaveLength(2);
  });

  it("fails when the result breaks off", async () => {
    standIn({ ID: "NUMBER" }, [["1"]], () => Promise.reject(new Error("ORA-01555: snapshot too old")));
    await expect(readAll(entryOf(source), ["id"])).rejects.toMatchObject({
      name: "RunError",
      message: expect.stringContaining("ORA-01555"),
    });
  });

  it("stops at once in a fetch that never ends", async () => {
    const session = standIn(
      { ID: "NUMBER" },
      () => new Promise(() => setImmediate(() => stop.abort(new Error("stop")))),
    );
    const { source: opened, stop } = await openEntry(entryOf(source), ["id"]);
    await expect(opened.read(0).next()).rejects.toThrow("stop");
    expect(session.break).toHaveBeenCalledOnce();
  });

  it("refuses a column that has no text before it reads, if the entry uses it", async () => {
    standIn({ ID: "NUMBER", SHAPE: "OBJECT" });
    await expect(openEntry(entryOf(source), ["shape"])).rejects.toThrow("SHAPE is of type OBJECT");
    await expect(openEntry(entryOf(source), ["id"])).resolves.toBeDefined();
  });
});

it.each([
  ["NUMBER", `"AT" >= 500 OR "AT" < 0`],
  [
    "DATE",
    `"AT" >= TO_DATE('2023-11-15 06:13:20', 'YYYY-MM-DD HH24:MI:SS', 'NLS_CALENDAR=GREGORIAN') OR "AT" < DATE '1000-01-01'`,
  ],
  ["TIMESTAMP", `"AT" >= TIMESTAMP '2023-11-15 06:13:20' OR "AT" < DATE '1000-01-01'`],
  ["TIMESTAMP_LTZ", `"AT" >= TIMESTAMP '2023-11-14 22:13:20 +00:00' OR "AT" < DATE '1000-01-01'`],
  ["VARCHAR", undefined],
])("a watermark on a %s asks for %s", (type, range) => {
  const floor = {
    column: "at",
    time: { from: 1_700_000_000, utcOffsetSeconds: 8 * 3600 },
    number: { from: 500, below: 0 },
  };
  expect(conditionOf({ name: "AT", type }, floor)).toBe(range && `${range} OR "AT" IS NULL`);
});
