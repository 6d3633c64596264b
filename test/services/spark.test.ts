import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { storeFor } from "../../src/files/store-for.js";
import { listTables } from "../../src/sinks/sst/output-folder.js";
import { Datasets } from "../../src/sinks/sst/spark/datasets.js";
import { writeParquet } from "../sources/write-parquet.js";
import { awkwardRows } from "../support/awkward-rows.js";
import {
  copyOf,
  folderWith,
  GOLDEN,
  jobOf,
  pairsIn,
  rejectsOf,
  rowsIn,
  runCli,
  runIn,
  SHARED,
} from "../support/jobs.js";
import { startStandIn } from "../support/stand-in.js";
import { startHdfs } from "./support/hdfs.js";
import { mavenClassPath } from "./support/install.js";
import { scratchFolder } from "./support/server.js";
import { descendants, killExecutorDuring } from "./support/spark.js";
import { expectSameAsOnThreads, outcomeOf, outcomeOnThreads, startSpark, WRITE_TIME } from "./support/spark-jobs.js";

const SMALL_FILES = { sizing: { sampleBytes: 1 << 12, samplesPerFile: 16 } };
const METASTORE_PASSWORD = "metastore-Pa55word";

const PEOPLE = {
  "schema.ngql": `CREATE SPACE s(partition_num=5, vid_type=INT64); USE s;
    CREATE TAG person(name string, age int16, score double, member bool, price double, born date, seen datetime, city string);`,
  "people.csv": `id,name,age,score,member,price,born,seen,city
1,Zoë 😀,31,1.5,true,12.50,1990-02-03,2024-01-02 03:04:05.123456,Oslo
2,,,,,,,,Oslo
-9007199254740993,"",-7,1e300,false,0.01,1969-12-31,1969-12-31 23:59:59,007
4,"a,""b""",40000,0,true,1,2000-01-01,2000-01-01 00:00:00,007
`,
};
const PEOPLE_SQL = `SELECT id, name, age, score, member, price, born, seen, city FROM VALUES
  (1L, 'Zoë 😀', 31, 1.5D, true, 12.50, DATE'1990-02-03', TIMESTAMP'2024-01-02 03:04:05.123456', 'Oslo'),
  (2L, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'Oslo'),
  (-9007199254740993L, '', -7, 1e300D, false, 0.01, DATE'1969-12-31', TIMESTAMP'1969-12-31 23:59:59', '007'),
  (4L, 'a,"b"', 40000, 0D, true, 1, DATE'2000-01-01', TIMESTAMP'2000-01-01 00:00:00', '007')
  AS t(id, name, age, score, member, price, born, seen, city)`;

function peopleJob(source, entry, nebula = {}) {
  const fields = ["name", "age", "score", "member", "price", "born", "seen", "city"];
  const type = { source, sink: "sst" };
  return jobOf({ tags: [{ name: "person", type, fields, nebula: { fields }, vertex: "id", ...entry }], nebula });
}

let spark: Awaited<ReturnType<typeof startSpark>>;
let hdfs: Awaited<ReturnType<typeof startHdfs>>;
const sql = async (text) => new Datasets(await spark.engine.driver(), spark.context).query({ kind: "sql", text });

beforeAll(async () => {
  hdfs = await startHdfs();
  const jars = path.dirname(await mavenClassPath("h2", ["com.h2database:h2:2.2.224"]));
  const warehouse = scratchFolder("warehouse");
  const job = {
    ...peopleJob("hive", { exec: "SELECT 1", filter: "id > 0" }),
    spark: {
      jars: path.join(jars, fs.readdirSync(jars)[0]),
      "executorEnv.HADOOP_CONF_DIR": hdfs.env.HADOOP_CONF_DIR,
      "hadoop.hive.exec.scratchdir": path.join(warehouse, "scratch"),
      "sql.files.maxPartitionBytes": "64k",
      "executor.memory": "1g",
      "locality.wait": "0",
    },
    hive: {
      warehouse,
      connectionURL: "jdbc:derby:memory:metastore;create=true",
      connectionPassword: METASTORE_PASSWORD,
    },
  };
  spark = await startSpark(job, { memory: 1 << 20, env: hdfs.env });
});
afterAll(() => Promise.all([spark?.stop(), hdfs?.stop()]));

describe("files on two executors", () => {
  const cases = [...fs.readdirSync(GOLDEN).map((name) => path.join(GOLDEN, name)), path.join(SHARED, "golden", "nba")];
  for (const source of cases) {
    it.skipIf(!fs.existsSync(source))(`gives golden case ${path.basename(source)} byte for byte`, async () => {
      const { manifest } = await expectSameAsOnThreads(spark, copyOf(source), "job.conf");
      expect(manifest.files.length).toBeGreaterThan(0);
    });
  }

  it("honours the job's spark block, and shows no process its passwords", () => {
    const commands = descendants().map(({ command }) => command);
    const executors = commands.filter((command) => command.includes("CoarseGrainedExecutorBackend"));
    expect(executors).toEqual([expect.stringContaining("-Xmx1024M"), expect.stringContaining("-Xmx1024M")]);
    expect(commands.join("\n")).not.toContain(METASTORE_PASSWORD);
  });

  it("keeps Node between tasks, and replaces one that has died meanwhile", async () => {
    const idle = () => descendants().flatMap(({ pid, command }) => (command === "nebula-bulk idle" ? pid : []));
    const { files, job } = awkwardRows(3000);
    await expectSameAsOnThreads(spark, folderWith(files), job);
    const kept = idle();
    expect(kept).not.toEqual([]);
    for (const pid of kept) process.kill(pid, "SIGKILL");
    await expectSameAsOnThreads(spark, folderWith(files), job);
  });

  it("splits files and partitions, and keeps every line number and last duplicate, though executors die", async () => {
    const { files, job } = awkwardRows(30_000);
    const folder = folderWith(files);
    const over = new AbortController();
    const kills = killExecutorDuring("survey", 2, over.signal).then(
      async (killed) => killed && (await killExecutorDuring("cut", 1, over.signal)),
    );
    const outcome = await expectSameAsOnThreads(spark, folder, job, SMALL_FILES).finally(() => over.abort());
    expect(await kills).toBe(true);
    expect(outcome.counts).toMatchObject([{ read: 30_000, rejected: 31, hasDuplicates: true }]);
    expect(outcome.manifest.files.length).toBeGreaterThan(20);
  });

  it("reads gzip, JSON and Parquet, with a filter, in the job's order", async () => {
    const { files, tag } = awkwardRows(3000);
    const folder = folderWith({
      "schema.ngql": files["schema.ngql"],
      "notes.csv.gz": gzipSync(files["notes.csv"]),
      "notes.json": '{"id": 5, "n": -5}\n{"id": 6, "n": "x"}\n',
    });
    await writeParquet(path.join(folder, "notes.parquet"), "SELECT i AS id, -i AS n, 'p' AS body FROM range(9) t(i)");
    const typed = (source) => ({ ...tag, path: `notes.${source}`, type: { source, sink: "sst" } });
    const tags = [{ ...tag, path: "notes.csv.gz" }, { ...typed("parquet"), filter: "id > 2" }, typed("json")];
    const { counts, warnings } = await expectSameAsOnThreads(spark, folder, jobOf({ tags }));
    expect(counts).toMatchObject([{ read: 3011, filtered: 3, rejected: 5 }]);
    expect(warnings).toEqual([expect.stringContaining('no row has the key "body"')]);
  });

  it("settles separator and escaping for a whole entry, and counts the lines that it skips", async () => {
    const { files, tag } = awkwardRows(0);
    const folder = folderWith({
      "schema.ngql": files["schema.ngql"],
      "in/1": '# notes\n1|1|"a\\\\b"\n',
      "in/2": '# more\n2|2|"5\\" disk"\n3|3|x|y\n',
    });
    const tags = [{ ...tag, path: "in", header: false, vertex: "_c0", fields: ["_c1", "_c2"] }];
    const { counts, warnings } = await expectSameAsOnThreads(spark, folder, jobOf({ tags }));
    expect(counts).toMatchObject([{ read: 3, rejected: 1 }]);
    expect(warnings).toEqual([expect.stringContaining("skipped 2 comment lines in 2 files")]);
  });

  it("reads from and writes to HDFS, and replaces an earlier output there", async () => {
    const { files, job } = awkwardRows(12_000);
    const folder = folderWith(files);
    const store = await storeFor(hdfs.url, { s3: {} });
    await store.upload(path.join(folder, "notes.csv"), `${hdfs.url}/in/notes.csv`);
    const set = [`tags.0.path=${hdfs.url}/in`, `nebula.path.remote=${hdfs.url}/out`];
    await runIn(folder, job, { set });
    await spark.run(folder, job, { set });
    const { manifest } = await outcomeOnThreads(folder, job);
    expect((await listTables(`${hdfs.url}/out`, store)).sort()).toEqual(manifest.files.map((file) => file.path).sort());
    expect(await runCli(folder, ["verify", `${hdfs.url}/out`])).toMatchObject({ status: 0 });
  });

  it("fails past error.max, and leaves no output", async () => {
    const folder = folderWith(PEOPLE);
    const job = peopleJob("csv", { path: "people.csv", header: true }, { error: { max: 0, output: "errors" } });
    await expect(spark.run(folder, job)).rejects.toThrow(/nebula\.error\.max.*people\.csv:5: column age/s);
    expect(fs.existsSync(path.join(folder, "out"))).toBe(false);
  });

  it("judges error.max as a percentage", async () => {
    const folder = folderWith(PEOPLE);
    const within = (max) =>
      peopleJob("csv", { path: "people.csv", header: true }, { error: { max, output: "errors" } });
    await expect(spark.run(folder, within("24%"))).rejects.toThrow("1 of 4 rows were rejected");
    expect(fs.existsSync(path.join(folder, "out"))).toBe(false);
    expect((await spark.run(folder, within("25%"))).counts).toMatchObject([{ written: 3, rejected: 1 }]);
  });
});

describe("what only Spark reads", () => {
  async function expectPeople(folder, job) {
    const summary = await spark.run(folder, job);
    const pairs = await pairsIn(summary.output.location);
    await runIn(folder, peopleJob("csv", { path: "people.csv", header: true }), { writeTime: WRITE_TIME });
    expect(pairs).toEqual(await pairsIn(summary.output.location));
    expect(summary.counts).toMatchObject([{ read: 4, written: 3, rejected: 1 }]);
    return rejectsOf(summary)[0];
  }

  it("gives an ORC folder's rows as from CSV", async () => {
    const folder = folderWith(PEOPLE);
    await sql(`CREATE TABLE files USING orc PARTITIONED BY (city) LOCATION 'file://${folder}/orc' AS ${PEOPLE_SQL}`);
    fs.renameSync(path.join(folder, "orc"), path.join(folder, "my orc"));
    const reject = await expectPeople(folder, peopleJob("orc", { path: "my orc" }));
    expect(reject).toMatchObject({ source: expect.stringMatching(/my orc\/city=007\/.*\.orc$/), column: "age" });
  });

  it("computes and explodes ORC and CSV alike, and numbers rejects by the source's rows", async () => {
    const rows = Array.from({ length: 20_000 }, (_, id) => `${id},${id === 19_000 ? "x" : 1} 2\n`);
    const schema = "CREATE SPACE s(partition_num = 2, vid_type = INT64); USE s; CREATE TAG t(n int, body string);";
    const folder = folderWith({ "schema.ngql": schema, "in.csv": `id,list\n${rows.join("")}` });
    await sql(`INSERT OVERWRITE DIRECTORY 'file://${folder}/orc' USING orc OPTIONS ('orc.stripe.size' 1024, 'orc.compress.size' 1024)
      SELECT named_struct('id', id) AS own, array(if(id = 19000, 'x', '1'), '2') AS list FROM range(0, 20000, 1, 1)`);
    const jobFor = (source, path, id, list) => {
      const columns = [
        `posexplode(${list}) AS (at, item)`,
        `${id} * 2 + at AS vid`,
        "CAST(item AS int) AS n",
        "upper(md5(vid)) AS body",
      ];
      const entry = { name: "t", path, type: { source, sink: "sst" }, columns, filter: "vid >= 10", vertex: "vid" };
      return jobOf({
        tags: [{ ...entry, fields: ["n", "body"], ...(source === "csv" && { separator: ",", header: true }) }],
      });
    };
    const fromCsv = await expectSameAsOnThreads(spark, folder, jobFor("csv", "in.csv", "id", "split(list, ' ')"));
    const fromOrc = outcomeOf(await spark.run(folder, jobFor("orc", "orc", "own.id", "list")));
    expect(fromOrc.counts).toMatchObject([{ read: 40_000, written: 39_989, filtered: 10, rejected: 1 }]);
    expect(fromOrc.rejects).toMatchObject([{ line: 19_001, column: "n", item: "0" }]);
    expect(fromOrc.manifest.files).toEqual(fromCsv.manifest.files);
  });

  it("gives a metastore table's rows as from CSV", async () => {
    await sql(`CREATE TABLE people STORED AS TEXTFILE AS ${PEOPLE_SQL}`);
    const reject = await expectPeople(folderWith(PEOPLE), peopleJob("hive", { exec: "SELECT * FROM people" }));
    expect(reject).toMatchObject({ source: "Hive: SELECT * FROM people", column: "age" });
  });

  it("gives any JDBC driver's rows as from CSV", async () => {
    const folder = folderWith({
      ...PEOPLE,
      "people.sql": `CREATE TABLE IF NOT EXISTS people(id BIGINT, name VARCHAR(20), age INT, score DOUBLE PRECISION,
        member BOOLEAN, price DECIMAL(9, 2), born DATE, seen TIMESTAMP, city VARCHAR(9)) AS
        ${PEOPLE_SQL.slice(PEOPLE_SQL.indexOf("VALUES"), PEOPLE_SQL.lastIndexOf("AS t")).replace(/(?<=\d)[LD]\b/g, "")}`,
    });
    const url = `jdbc:h2:mem:people;INIT=RUNSCRIPT FROM '${folder}/people.sql' CHARSET 'UTF-8'`;
    const split = { partitionColumn: "id", lowerBound: 0, upperBound: 4, numPartitions: 2 };
    const entry = { url, driver: "org.h2.Driver", user: "sa", password: "jdbc-Pa55word", ...split };
    const reject = await expectPeople(folder, peopleJob("jdbc", { ...entry, sentence: "SELECT * FROM people;" }));
    expect(reject).toMatchObject({ line: 4, column: "age" });
  });

  it("lets the last ORC file in name order win, and numbers rows across a file's splits", async () => {
    const { files, tag } = awkwardRows(1000);
    const folder = folderWith(files);
    const write = (name, rows, body) =>
      sql(`INSERT OVERWRITE DIRECTORY 'file://${folder}/orc/${name}' USING orc OPTIONS ('orc.stripe.size' 1024, 'orc.compress.size' 1024)
        SELECT id, if(id = 19000, 'many', '1') AS n, ${body} AS body FROM range(0, ${rows}, 1, 1)`);
    await write("a", 10, "'first'");
    await write("b", 20_000, "substr(md5(string(id)), 1, 16)");
    await write("c", 5, "'last'");
    const job = jobOf({ tags: [{ ...tag, path: "orc", type: { source: "orc", sink: "sst" } }] });
    const summary = await spark.run(folder, job);
    expect(outcomeOf(summary).rejects).toMatchObject([{ source: expect.stringContaining("orc/b/"), line: 19_001 }]);
    const bodies = (await rowsIn(summary.output.location)).map((row) => row.properties.body);
    expect(["last", "first"].map((body) => bodies.filter((own) => own === body).length)).toEqual([5, 0]);
  });

  it("takes Spark's batches to the client sink", async () => {
    const folder = folderWith(PEOPLE);
    const { snapshot } = outcomeOf(
      await runIn(folder, peopleJob("csv", { path: "people.csv", header: true })),
    ).manifest;
    const standIn = await startStandIn({ snapshot, onStatement: (text) => (/^INSERT/.test(text) ? {} : undefined) });
    onTestFinished(standIn.close);
    const cluster = JSON.parse(standIn.conf.replace(/^nebula/, ""));
    const sent = () => standIn.state.statements.splice(0).filter((text) => /^INSERT/.test(text));
    const summary = await spark.run(folder, peopleJob("hive", { exec: PEOPLE_SQL }, cluster), { sink: "client" });
    expect(summary.counts).toMatchObject([{ read: 4, written: 3, rejected: 1 }]);
    const fromSpark = sent();
    await runIn(folder, peopleJob("csv", { path: "people.csv", header: true }, cluster), { sink: "client" });
    expect(
      fromSpark
        .join()
        .replace(/INSERT.*?VALUES /g, "")
        .replaceAll(", ", ","),
    ).toBe(
      sent()
        .join()
        .replace(/INSERT.*?VALUES /g, "")
        .replaceAll(", ", ","),
    );
  });

  it("calls a missing table or column the job's mistake", async () => {
    const folder = folderWith(PEOPLE);
    const failure = (exec) => spark.run(folder, peopleJob("hive", { exec })).catch((error) => error);
    expect(await failure("SELECT * FROM nowhere")).toMatchObject({
      name: "JobError",
      message: expect.stringContaining("nowhere"),
    });
    expect((await failure("SELECT 1 AS id")).message).toContain('tag person: the source has no column named "name"');
  });
});
