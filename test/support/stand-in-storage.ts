import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Value } from "../../src/cluster/graph-service.js";
import { vidLiteral } from "../../src/cluster/queries.js";
import { toSampleRow } from "../../src/load/proof/sample.js";
import { IndexedType } from "../../src/load/top-up/indexed-type.js";
import { partitionOf } from "../../src/native/keys.js";
import { withPool } from "../../src/native/pool.js";
import { RowDecoder } from "../../src/output/row-decoder.js";
import { partsOf } from "../../src/space/defaults/calendar.js";
import type { Constant } from "../../src/space/defaults/expression.js";
import { findSchema, type Snapshot, versionAtLeast } from "../../src/space/space.js";
import { pairLine } from "./jobs.js";
import type { StorageHost } from "./stand-in.js";
import type { Answer } from "./stand-in-graphd.js";
import { equalities, write } from "./stand-in-ngql.js";
import { applyToReplicas, entriesOf, inTurn, readHost, typesOf } from "./stand-in-writes.js";

export interface StorageState {
  snapshot: Snapshot;
  vertexKeys: boolean;
  hosts: StorageHost[];
  /** Commands whose jobs fail, such as STATS. */
  failingJobs: Set<string>;
  /** SHOW JOBS leaves out this id and those before, as it does after a week. */
  jobsForgottenUpTo: number;
  /** How often the data has changed. */
  writes: number;
  /** The tags that have a full-text index. */
  fullTextTags: string[];
  /** Does a host's part of DOWNLOAD. Without it the job fails, as on a server without Hadoop. */
  download?: (url: string, partition: number, folder: string) => Promise<void>;
}

/** What a host's RocksDB instances hold. */
export const pairsOn = (host: StorageHost) => inTurn(() => readHost(host));

/** The same, as `pairsIn` spells an output's. */
export const linesOn = async (host: StorageHost) =>
  (await pairsOn(host)).map(({ key, value }) => pairLine(Buffer.from(key, "latin1"), value));

/** Answers the statements of a load from real RocksDB instances, which INGEST fills as storaged does. */
export function storageOf(state: StorageState) {
  let lastId = state.snapshot.space.id;
  const jobs: { id: bigint; command: string; status: string; tasks: string[][] }[] = [];
  let stats: Answer = {
    code: -1005,
    message: "There is no any stats info to show, please execute `submit job stats' firstly!",
  };
  let read: { writes: number; data: ReturnType<typeof readLeaders> } | undefined;
  function data() {
    if (read?.writes !== state.writes) read = { writes: state.writes, data: readLeaders() };
    return read.data;
  }

  async function readLeaders() {
    const leads = (host, { key }) =>
      state.hosts.find(({ partitions }) => partitions.includes(partitionOf(key))) === host;
    const pairs = (
      await Promise.all(state.hosts.map(async (host) => (await pairsOn(host)).filter((pair) => leads(host, pair))))
    ).flat();
    const rows = pairs
      .filter(({ key }) => key < "\x03")
      .map((pair) => toSampleRow({ decoder: new RowDecoder(state), manifest: state }, pair));
    return {
      rows,
      indexKeys: pairs.filter(({ key }) => key[0] === "\x03").map(({ key }) => Buffer.from(key, "latin1")),
    };
  }

  async function ingest(host: StorageHost) {
    const reached = host.partitions.filter((partition) => partition < host.ingestFailsAt);
    const files = reached.map((partition) => {
      const folder = join(host.rootOf(partition), "download", String(partition));
      const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
      const paths = entries
        .filter((entry) => entry.isFile() && /^[^.].*\.sst$/.test(entry.name))
        .map(({ name }) => join(folder, name));
      return { database: join(host.rootOf(partition), "data"), paths, vidLength: state.snapshot.space.vid.length };
    });
    await inTurn(() =>
      withPool(1, undefined, async (pool) => {
        for (const request of files.filter(({ paths }) => paths.length > 0)) await pool.run("ingest", request);
      }),
    ).finally(() => state.writes++);
    if (reached.length < host.partitions.length) throw new Error("No space left on device");
  }

  async function count() {
    const { rows } = await data();
    const of = (place, { name }) =>
      BigInt(rows.filter((row) => row.place === place && row.schema.name === name).length);
    const vertices = new Set(rows.filter(({ place }) => place === "vertex").map(({ key }) => key[0])).size;
    const { tags, edges } = state.snapshot;
    const counts = [
      ...tags.map((tag) => ["Tag", tag.name, of("vertex", tag)]),
      ...edges.map((edge) => ["Edge", edge.name, of("out", edge)]),
    ];
    stats = {
      columns: ["Type", "Name", "Count"],
      rows: [
        ...counts,
        ["Space", "vertices", BigInt(vertices)],
        ["Space", "edges", BigInt(rows.filter(({ place }) => place === "out").length)],
      ],
    };
  }

  async function submit(
    command: string,
    task: (host: StorageHost) => Promise<unknown>,
    blocks = false,
  ): Promise<Answer> {
    const job = { id: BigInt(++lastId), command, status: "QUEUE", tasks: [] as string[][] };
    const run = async () => {
      for (const host of state.hosts) {
        const hasFailed =
          state.failingJobs.has(command) ||
          (await task(host).then(
            () => false,
            () => true,
          ));
        job.tasks.push([
          host.address.host,
          ...(hasFailed ? ["FAILED", "", "", "E_UNKNOWN"] : ["FINISHED", "", "", "SUCCEEDED"]),
        ]);
      }
      job.status = job.tasks.some((task) => task[1] === "FAILED") ? "FAILED" : "FINISHED";
    };
    if (blocks)
      return run().then(() => (job.status === "FAILED" ? { code: -1005, message: `${command} failed!` } : {}));
    jobs.unshift(job);
    void run();
    return { columns: ["New Job Id"], rows: [[job.id]] };
  }

  function showJob(id: bigint): Answer {
    const job = jobs.find((job) => job.id === id);
    if (!job) return { code: -1005, message: "Job not existed in chosen space!" };
    const first = [job.id, job.command, job.status, {}, {}, job.status === "FAILED" ? "E_UNKNOWN" : "SUCCEEDED"];
    const totals = [`Total:${job.tasks.length}`, "Succeeded:0", "Failed:0", "In Progress:0", "", ""];
    const columns = ["Job Id(TaskId)", "Command(Dest)", "Status", "Start Time", "Stop Time", "Error Code"];
    return { columns, rows: [first, ...job.tasks.map((task, at) => [BigInt(at), ...task]), totals] };
  }

  async function readRows(place: string, name: string, ids: string): Promise<Answer> {
    const rows = (await data()).rows.filter(
      (row) =>
        row.place === place &&
        row.schema.name === name &&
        `, ${ids}, `.includes(`, ${vidLiteral(row.key[place === "in" ? 1 : 0])}, `),
    );
    return { columns: ["k0"], rows: rows.map(({ key, values }) => [...key, ...values.map(toValue)]) };
  }

  /** From the entries alone, of the index that fits the equalities. Other conditions, and TTLs, are passed over. */
  async function lookUp(statement: string, name: string): Promise<Answer> {
    const { snapshot } = state;
    const kind = findSchema(snapshot, "tag", name) ? "tag" : "edge";
    const indexed = new IndexedType(snapshot, kind, findSchema(snapshot, kind, name));
    const wanted = equalities(statement, snapshot);
    const index = indexed.indexes.find(({ fields }) => wanted.every(({ name }, at) => fields[at]?.name === name));
    const values = indexed.columns.map((column) => wanted.find(({ name }) => name === column.name)?.value ?? {});
    const prefix = indexed.fieldsOf(values)[indexed.indexes.indexOf(index)].slice(0, wanted.length).join("");
    const { type, length } = snapshot.space.vid;
    const vid = (bytes: Buffer) =>
      type === "int64" ? bytes.readBigInt64LE() : bytes.toString("utf8", 0, length).replace(/\0+$/, "");
    const edge = (bytes: Buffer) => [
      vid(bytes),
      vid(bytes.subarray(length + 8)),
      bytes.readBigUInt64BE(length) - 2n ** 63n,
    ];
    const keys = (await data()).indexKeys.filter(
      (key) => key.readInt32LE(4) === index.id && key.toString("latin1", 8).startsWith(prefix),
    );
    return {
      columns: [],
      rows: keys.map((key) =>
        index.on === "tag" ? [vid(key.subarray(-length))] : edge(key.subarray(-2 * length - 8)),
      ),
    };
  }

  function rebuild() {
    const typeOf = typesOf(state);
    return applyToReplicas(state, (held) =>
      [...held].flatMap(([key, value]) => (typeOf(key) ? entriesOf(typeOf(key), { key, value }) : [])),
    );
  }

  async function download(host: StorageHost, url: string) {
    if (!state.download) throw new Error("No Hadoop");
    for (const partition of host.partitions)
      await state.download(url, partition, join(host.rootOf(partition), "download"));
  }

  return (statement: string) => {
    const blocks = !versionAtLeast(state.snapshot.serverVersion, 3, 1);
    const job = blocks ? "" : "SUBMIT JOB ";
    const answers: [RegExp, (...found: string[]) => Answer | Promise<Answer>][] = [
      [new RegExp(`^${job}INGEST$`), () => submit("INGEST", ingest, blocks)],
      [new RegExp(`^${job}DOWNLOAD HDFS "(.*)"$`), (url) => submit("DOWNLOAD", (host) => download(host, url), blocks)],
      [/^SUBMIT JOB STATS$/, () => submit("STATS", count)],
      [/^SUBMIT JOB FLUSH$/, () => submit("FLUSH", async () => {})],
      [/^REBUILD (TAG|EDGE) INDEX /, (kind) => submit(`REBUILD_${kind}_INDEX`, rebuild)],
      [/^SHOW STATS$/, () => stats],
      [/^SHOW JOB (\d+)$/, (id) => showJob(BigInt(id))],
      [
        /^SHOW JOBS$/,
        () => ({
          columns: [],
          rows: jobs
            .filter(({ id }) => id > state.jobsForgottenUpTo)
            .map(({ id, command, status }) => [id, command, status]),
        }),
      ],
      [/^FETCH PROP ON `(.*?)` (.*) YIELD/, (name, ids) => readRows("vertex", name, ids)],
      [
        /^GO FROM (.*) OVER `(.*?)`( REVERSELY)? /,
        (ids, name, reversely) => readRows(reversely ? "in" : "out", name, ids),
      ],
      [/^LOOKUP ON `(.*?)`/, (name) => lookUp(statement, name)],
      [/^(INSERT|DELETE) /, () => write(state, statement)],
      [/^SHOW FULLTEXT INDEXES$/, () => ({ columns: [], rows: state.fullTextTags.map((tag) => ["text", "Tag", tag]) })],
    ];
    const [pattern, answer] = answers.find(([pattern]) => pattern.test(statement)) ?? [];
    return answer?.(...pattern.exec(statement).slice(1));
  };
}

export function toValue(constant: Constant): Value {
  if (constant.type === "null") return { nVal: 0 };
  if (constant.type === "bool") return { bVal: constant.value };
  if (constant.type === "int") return { iVal: constant.value };
  if (constant.type === "double") return { fVal: constant.value };
  if (constant.type === "string") return { sVal: constant.value.toString() };
  if (constant.type === "duration") {
    return {
      duVal: {
        seconds: constant.seconds,
        microseconds: Number(constant.microseconds),
        months: Number(constant.months),
      },
    };
  }
  if (constant.type === "geography") {
    const { shape, coordinates } = constant.value;
    const point = ([x, y]) => ({ x, y });
    if (shape === "point") return { ggVal: { ptVal: { coord: point(coordinates) } } };
    if (shape === "linestring") return { ggVal: { lsVal: { coordList: coordinates.map(point) } } };
    return { ggVal: { pgVal: { coordListList: coordinates.map((ring) => ring.map(point)) } } };
  }
  const [year, month, day, hour, minute, sec, microsec] = partsOf(constant);
  return {
    [{ date: "dVal", time: "tVal", datetime: "dtVal" }[constant.type]]: {
      year,
      month,
      day,
      hour,
      minute,
      sec,
      microsec,
    },
  };
}
