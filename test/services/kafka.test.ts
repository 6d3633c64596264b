import { readFileSync } from "node:fs";
import { join } from "node:path";
import zlib from "node:zlib";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { JobError, RunError } from "../../src/base/errors.js";
import { kafka } from "../../src/sources/kafka/source.js";
import { entryOf, openEntry, rowsOfGroup } from "../sources/open-entry.js";
import { copyOf } from "../support/jobs.js";
import { noPermission, startRecorder } from "./client-runs.js";
import { allTypes, csvTwin, exampleJob, forEntries, people } from "./example-jobs.js";
import { startKafka } from "./support/kafka.js";

let server: Awaited<ReturnType<typeof startKafka>>;
const opened = [];
beforeAll(async () => {
  server = await startKafka();
});
afterEach(() => Promise.all(opened.splice(0).map((source) => source.close())));
afterAll(() => server?.stop());

function entry(topic, source = {}, more = {}) {
  const defaults = { intervalSeconds: 30, startingOffsets: "earliest", kerberos: false };
  return entryOf({ kind: "kafka", brokers: [server.service], topic, ...defaults, ...source }, more);
}

const messagesOf = (topic, values, partition = 0) =>
  values.map((value) => ({
    topic,
    partition,
    value: Buffer.from(typeof value === "number" ? `{"id":${value}}` : value),
  }));
const create = (topic, partitions = 1) => server.admin((admin) => admin.createTopics({ topics: [topic], partitions }));
const send = (topic, values, { partition = 0 } = {}) =>
  server.producer({}, (producer) => producer.send({ messages: messagesOf(topic, values, partition) }));

async function follow(it, job?) {
  const { source, stop, request } = await openEntry(it, ["id"], job);
  opened.push(source);
  const iterator = source.read(0)[Symbol.asyncIterator]();
  const groups = [];
  return {
    stop,
    request,
    groups,
    iterator,
    /** Reads on until `count` more rows have come, and gives their ids. */
    async ids(count) {
      const ids = [];
      while (ids.length < count) {
        groups.push((await iterator.next()).value);
        ids.push(...rowsOfGroup(groups.at(-1)).map(([id]) => Number(id)));
      }
      return ids;
    },
    async acknowledge() {
      for (const group of groups.splice(0)) await group.acknowledge();
    },
  };
}

test("a restart goes on from what was acknowledged, and from nowhere else", async () => {
  await create("restart");
  await send("restart", [1, 2]);
  const first = await follow(entry("restart"));
  expect(await first.ids(2)).toEqual([1, 2]);
  expect(await (await follow(entry("restart"))).ids(2)).toEqual([1, 2]);
  await first.acknowledge();
  await send("restart", [3]);
  expect(await first.ids(1)).toEqual([3]);
  expect(await (await follow(entry("restart"))).ids(1)).toEqual([3]);
});

test.each([
  ["earliest", [1, 2, 3]],
  ['{"TOPIC":{"0":1}}', [2, 3]],
])("a group that is rewound starts again at %s", async (start, ids) => {
  const topic = `rewound-${ids.length}`;
  await create(topic);
  await send(topic, [1, 2, 3]);
  const it = entry(topic, { startingOffsets: start.replace("TOPIC", topic) });
  const first = await follow(it);
  await first.ids(ids.length);
  await first.acknowledge();
  expect(await kafka.rewind(first.request, { ...it.source, startingOffsets: "latest" })).toBe(false);
  await kafka.rewind(first.request, it.source);
  expect(await (await follow(it)).ids(ids.length)).toEqual(ids);
});

test("`latest` skips the past once, but never what came while the job was down", async () => {
  await create("latest", 2);
  await send("latest", [1]);
  const it = entry("latest", { startingOffsets: "latest" });
  await (await (await follow(it)).iterator.next()).value.acknowledge();
  await send("latest", [2], { partition: 1 });
  await send("latest", [3]);
  expect((await (await follow(it)).ids(2)).sort()).toEqual([2, 3]);
});

test("given offsets are the start, and ones that the topic lacks fail the read", async () => {
  await create("given");
  await send("given", [1, 2, 3]);
  expect(await (await follow(entry("given", { startingOffsets: '{"given":{"0":2}}' }))).ids(1)).toEqual([3]);
  const beyond = await follow(entry("given", { startingOffsets: '{"given":{"0":99}}' }));
  await expect(beyond.ids(1)).rejects.toThrow("no longer in the topic");
});

test.each([undefined, "named"])("entries with the group id %s each see every message, once", async (groupId) => {
  const topic = `shared-${groupId}`;
  await create(topic);
  await send(topic, [1, 2]);
  const entries = ["a", "b"].map((name, at) => entry(topic, { groupId }, { name, key: `tags.${at}` }));
  const both = (job = { nebula: { space: "test" }, entries }) => Promise.all(entries.map((it) => follow(it, job)));
  const [quick, slow] = await both();
  for (const each of [quick, slow]) {
    expect(await each.ids(2)).toEqual([1, 2]);
    await each.acknowledge();
  }
  await send(topic, [3]);
  await quick.ids(1);
  await quick.acknowledge();
  await send(topic, [4]);
  const [quickAgain, slowAgain] = await both();
  expect(await slowAgain.ids(2)).toEqual([3, 4]);
  expect(await quickAgain.ids(1)).toEqual(groupId ? [3, 4] : [4]);
});

test.each([undefined, "named"])("topics are read side by side, and resumed each (group id %s)", async (groupId) => {
  const [a, b] = ["a", "b"].map((letter) => `list-${letter}-${groupId}`);
  for (const topic of [a, b]) await create(topic);
  await send(a, [1]);
  await send(b, [2, 3]);
  const it = entry(`${a}, ${b},${a}`, { groupId, startingOffsets: JSON.stringify({ [a]: { 0: -2 }, [b]: { 0: 1 } }) });
  const first = await follow(it);
  expect((await first.ids(2)).sort()).toEqual([1, 3]);
  expect(first.groups.map(({ origin }) => origin)).toContain(`kafka://${server.service}/${b}/0`);
  await first.acknowledge();
  await send(b, [4]);
  expect(await (await follow(it)).ids(1)).toEqual([4]);
});

const onPorts = (it, ...ports) => ({
  nebula: { space: "test", graph: ports.map((port) => ({ host: "127.0.0.1", port })) },
  entries: [it],
});

test("the release's group goes on for the first cluster, and a second cluster gets every message", async () => {
  await create("clusters");
  await send("clusters", [1, 2]);
  const released = await follow(entry("clusters", { groupId: "nebula-bulk.test.tag.thing" }));
  await released.ids(2);
  await released.acknowledge();
  await send("clusters", [3]);
  const it = entry("clusters");
  for (const [port, ids] of [
    [1, [3]],
    [2, [1, 2, 3]],
  ]) {
    const reader = await follow(it, onPorts(it, port));
    expect(await reader.ids(1)).toEqual(ids);
    await reader.acknowledge();
  }
  await send("clusters", [4]);
  for (const port of [1, 2]) expect(await (await follow(it, onPorts(it, port))).ids(1)).toEqual([4]);
});

test("a cluster whose addresses change misses nothing under `latest`", async () => {
  await create("moved");
  await send("moved", [1]);
  const it = entry("moved", { startingOffsets: "latest" });
  await (await (await follow(it, onPorts(it, 1))).iterator.next()).value.acknowledge();
  await send("moved", [2]);
  expect(await (await follow(it, onPorts(it, 1, 2))).ids(1)).toEqual([2]);
});

test("an abort ends the read, and its groups can still be acknowledged", async () => {
  await create("abort");
  await send("abort", [1]);
  const reader = await follow(entry("abort"));
  await reader.ids(1);
  const waiting = reader.iterator.next();
  reader.stop.abort();
  expect((await waiting).done).toBe(true);
  await reader.acknowledge();
  await send("abort", [2]);
  expect(await (await follow(entry("abort"))).ids(1)).toEqual([2]);
});

test("a message that is not JSON is set aside with its offset", async () => {
  await create("bad");
  await send("bad", [1, "{oops", 3]);
  const reader = await follow(entry("bad"));
  await reader.ids(2);
  expect(reader.groups.at(-1)).toMatchObject({
    origin: `kafka://${server.service}/bad/0`,
    rowNumbers: [0, 2],
    unreadable: [{ row: 1, text: "{oops", reason: expect.stringContaining("not JSON") }],
  });
});

// The broker does the compressing, so the bytes are those that Java's producers write.
async function fillCompressed(topic, compression) {
  const configs = [
    { name: "compression.type", value: compression },
    { name: "max.message.bytes", value: "9000000" },
  ];
  await server.admin((admin) => admin.createTopics({ topics: [topic], configs }));
  await send(topic, [1, 2]);
  await send(topic, [`{"pad":"${"x".repeat(6_000_000)}","id":3}`]);
}

test.each(["uncompressed", "gzip", "snappy", "lz4"])("%s messages are read, however large", async (compression) => {
  await fillCompressed(compression, compression);
  expect(await (await follow(entry(compression))).ids(3)).toEqual([1, 2, 3]);
});

test("zstd is read if this Node.js has it, and otherwise refused at once", async () => {
  await fillCompressed("zstd", "zstd");
  const ids = (await follow(entry("zstd"))).ids(3);
  if ("zstdDecompressSync" in zlib) expect(await ids).toEqual([1, 2, 3]);
  else await expect(ids).rejects.toThrow("Node.js 22.15");
});

test("aborted transactions are left out", async () => {
  await create("undone");
  await server.producer({ idempotent: true, transactionalId: "writer" }, async (producer) => {
    for (const id of [1, 2, 3, 4]) {
      const transaction = await producer.beginTransaction();
      await transaction.send({ messages: messagesOf("undone", [id]) });
      await (id % 2 ? transaction.abort() : transaction.commit());
    }
  });
  expect(await (await follow(entry("undone"))).ids(2)).toEqual([2, 4]);
});

test("a partition that is added later is read from its start", async () => {
  await create("growing");
  const reader = await follow(entry("growing", { startingOffsets: "latest" }));
  await server.admin((admin) => admin.createPartitions({ topics: [{ name: "growing", count: 2, assignments: null }] }));
  await send("growing", [1], { partition: 1 });
  expect(await reader.ids(1)).toEqual([1]);
});

test("maxOffsetsPerTrigger holds the rest back, and only what was given is committed", async () => {
  await create("slow");
  await send("slow", [1, 2, 3]);
  const it = entry("slow", { maxOffsetsPerTrigger: 2, intervalSeconds: 600 });
  const reader = await follow(it);
  expect(await reader.ids(1)).toEqual([1, 2]);
  const waiting = reader.iterator.next();
  setTimeout(() => reader.stop.abort(), 300);
  expect((await waiting).done).toBe(true);
  await reader.acknowledge();
  expect(await (await follow(it)).ids(1)).toEqual([3]);
});

test("a password is checked, and a wrong one or a missing topic is the job's fault", async () => {
  await create("guarded");
  await send("guarded", [1]);
  const guarded = { brokers: [server.guardedService], securityProtocol: "SASL_PLAINTEXT", ...server.login };
  const reader = await follow(entry("guarded", guarded));
  expect(await reader.ids(1)).toEqual([1]);
  await reader.acknowledge();
  for (const [it, message] of [
    [entry("guarded", { ...guarded, password: "not-this-one" }), /authentication failed/i],
    [entry("absent"), /no such topic/],
  ]) {
    const error = await follow(it).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(JobError);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain("not-this-one");
  }
});

test("conf/kafka.conf sends what CSV sends, commits only what was stored, and stops on SIGTERM", async () => {
  const messageOf = ({ id, name, born, friend, since }) =>
    `{"id":${id},"name":${JSON.stringify(name)},"born":${JSON.stringify(born)},"friend":{"id":${friend},"since":${since}}}`;
  await create("people", 2);
  for (const [index, person] of people.entries()) await send("people", [messageOf(person)], { partition: index % 2 });
  const { file, schema } = exampleJob("kafka");
  const knows = people.map(({ id, friend, since }) => ({ id, "friend.id": friend, "friend.since": since }));
  const { folder, fromCsv } = csvTwin({ "tags.0": people, "edges.0": knows }, { "schema.ngql": schema });
  const nebula = await startRecorder();
  const common = { "nebula.schema": "schema.ngql", ...forEntries(["tags.0", "edges.0"], { batch: 1 }) };
  const overTls = { service: server.encryptedService, securityProtocol: "SASL_SSL", mechanism: "SCRAM-SHA-512" };
  const settings = { ...common, ...forEntries(["kafka"], { ...overTls, ...server.login }) };
  const start = () => nebula.start(folder, file, settings, { NODE_EXTRA_CA_CERTS: server.certificateFile });

  nebula.refusal = () => noPermission;
  expect(await start().done).toMatchObject({ status: 1, stderr: expect.stringContaining("No permission") });
  nebula.refusal = () => undefined;
  const sent = await nebula.insertsOf(start(), 6);
  expect(sent).toEqual(await nebula.insertsOf(nebula.start(folder, file, { ...common, ...fromCsv })));

  await send("people", [messageOf({ ...people[0], id: 77n })]);
  expect(await nebula.insertsOf(start(), 2)).toEqual([expect.stringContaining("77"), expect.stringContaining("77")]);
});

test("messages of every type send what the same lines of a JSON file send", async () => {
  const lines = readFileSync(join(allTypes, "rel.json"), "utf8").trim().split("\n");
  await create("types");
  await send("types", lines);
  const [folder, nebula] = [copyOf(allTypes), await startRecorder()];
  const common = { tags: [], "edges.0.batch": 1 };
  const topic = { "type.source": "kafka", service: server.service, topic: "types", startingOffsets: "earliest" };
  const fromFile = await nebula.insertsOf(nebula.start(folder, "job.conf", common));
  expect(fromFile).toHaveLength(lines.length);
  const run = nebula.start(folder, "job.conf", { ...common, ...forEntries(["edges.0"], topic) });
  expect(await nebula.insertsOf(run, lines.length)).toEqual(fromFile);
});

test("a broker that comes back is read on, and one that stays dead fails the read", async () => {
  await create("crash");
  await send("crash", [1]);
  const reader = await follow(entry("crash"));
  await reader.ids(1);
  const [ids] = await Promise.all([reader.ids(1), server.restart().then(() => send("crash", [2]))]);
  expect(ids).toEqual([2]);
  await reader.acknowledge();
  await server.stop();
  await expect(reader.ids(1)).rejects.toBeInstanceOf(RunError);
});
