import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { JobError, Unavailable } from "../../src/base/errors.js";
import { openBatchSource } from "../../src/sources/open-source.js";
import { pulsar } from "../../src/sources/pulsar/source.js";
import { entryOf, openEntry, rowsOfGroup } from "../sources/open-entry.js";
import { folderWith } from "../support/jobs.js";
import { noPermission, startRecorder } from "./client-runs.js";
import { csvTwin, exampleJob, forEntries, people, rowsFrom } from "./example-jobs.js";
import { startPulsar } from "./support/pulsar.js";
import { freePorts, loopback } from "./support/server.js";

let server: Awaited<ReturnType<typeof startPulsar>>;
const opened = [];
beforeAll(async () => {
  server = await startPulsar();
});
afterEach(() => Promise.all(opened.splice(0).map((source) => source.close())));
afterAll(() => server?.stop());

function entry(topic, source = {}) {
  const defaults = { startingOffsets: "earliest", intervalSeconds: 1, pollTimeoutMs: 300_000 };
  return entryOf({
    kind: "pulsar",
    service: server.service,
    admin: server.adminUrl,
    topics: [topic].flat(),
    ...defaults,
    ...source,
  });
}

const messageOf = (it) =>
  typeof it === "number" ? { value: `{"id":${it}}` } : (it?.value ?? it?.key) ? it : { value: it };
const send = (topic, messages, how = {}) => server.publish({ topic, messages: messages.map(messageOf), ...how });
const upTo = (count, from = 0) => rowsFrom(count, (index) => from + index);
const sorted = (ids) => ids.toSorted((a, b) => a - b);

async function follow(it, columns = ["id"], job?) {
  const { source, stop, events, request } = await openEntry(it, columns, job);
  opened.push(source);
  const iterator = source.read(0)[Symbol.asyncIterator]();
  const groups = [];
  /** Reads on until `count` more rows have come. */
  async function rows(count) {
    const found = [];
    while (found.length < count) {
      groups.push((await iterator.next()).value);
      found.push(...rowsOfGroup(groups.at(-1)));
      if (found.length < count) expect(groups.at(-1).unreadable).toEqual([]);
    }
    return found;
  }
  return {
    stop,
    request,
    events,
    groups,
    iterator,
    rows,
    close: () => source.close(),
    ids: async (count) => (await rows(count)).map(([id]) => Number(id)),
    async acknowledge() {
      for (const group of groups.splice(0)) await group.acknowledge();
    },
  };
}

test("a subscription that is rewound starts again at the earliest message", async () => {
  await send("rewound", [1, 2]);
  const it = entry("rewound");
  const first = await follow(it);
  await first.ids(2);
  await first.acknowledge();
  await first.close();
  await pulsar.rewind(first.request, it.source);
  await send("rewound", [3]);
  expect(await (await follow(it)).ids(3)).toEqual([1, 2, 3]);
});

test("a new run goes on from what was acknowledged, also after the signal to stop", async () => {
  await send("resume", [1, 2]);
  const unsure = await follow(entry("resume"));
  expect(await unsure.ids(2)).toEqual([1, 2]);
  await unsure.close();
  const first = await follow(entry("resume"));
  expect(await first.ids(2)).toEqual([1, 2]);
  const next = first.iterator.next();
  first.stop.abort();
  expect((await next).done).toBe(true);
  await first.acknowledge();
  await first.close();
  await send("resume", [3]);
  expect(await (await follow(entry("resume"))).ids(1)).toEqual([3]);
});

test.each(["NONE", "LZ4", "ZLIB", "ZSTD", "SNAPPY"])(
  "%s messages come whole: alone, in batches and in chunks",
  async (compression) => {
    const name = rowsFrom(3000, (index) => `${index ** 3}汉`).join();
    await send(compression, [0, 1], { compression });
    await send(compression, upTo(250, 2), { compression, batch: 100 });
    const [chunked] = await send(compression, [JSON.stringify({ id: 252, name }), 253], { compression, chunk: 2000 });
    expect(chunked).toContain(";");
    const rows = await (await follow(entry(compression), ["id", "name"])).rows(254);
    expect(rows.map(([id]) => Number(id))).toEqual(upTo(254));
    expect(rows[252][1]).toBe(name);
  },
);

test("large messages after small ones wait on the broker, and each comes once", async () => {
  await send("large", upTo(2000), { batch: 10 });
  const reader = await follow(entry("large"));
  await reader.ids(2000);
  await send(
    "large",
    upTo(60, 2000).map((id) => JSON.stringify({ id, pad: "x".repeat(1 << 20) })),
  );
  const subscriptions = async () => Object.values((await server.admin("GET", "large/stats")).subscriptions);
  // A reader that keeps up drops nothing, so it stays idle until all have come. The broker counts a message once it is
  // in the socket, and the answer to an acknowledgement comes behind it.
  await expect.poll(subscriptions).toMatchObject([{ msgOutCounter: 2060 }]);
  await reader.groups.shift().acknowledge();
  expect(await reader.ids(60)).toEqual(upTo(60, 2000));
  expect((await subscriptions())[0].msgOutCounter).toBeGreaterThan(2060);
  await reader.acknowledge();
  expect(await subscriptions()).toMatchObject([{ msgBacklog: 0 }]);
});

test("a list of topics is read with all partitions, also those that are added", async () => {
  await server.admin("PUT", "parts/partitions", 2);
  await send("parts", upTo(10));
  await send("plain", [10]);
  const reader = await follow(entry(["parts", "persistent://public/default/plain", "plain"]));
  expect(sorted(await reader.ids(11))).toEqual(upTo(11));
  await server.admin("POST", "parts/partitions", 3);
  await send("parts-partition-2", [11]);
  expect(await reader.ids(1)).toEqual([11]);
});

test("`latest` skips the past once, but no topic that appears later, and nothing when graphd moves", async () => {
  await send("feed-a", [1]);
  await send("other-feed-a", [-1]);
  const it = entry([], { topicsPattern: "feed-.*", startingOffsets: "latest" });
  await (await follow(it)).close();
  await send("feed-a", [2]);
  await send("feed-b", [3]);
  const reader = await follow(it);
  expect(sorted(await reader.ids(2))).toEqual([2, 3]);
  await send("feed-c", [4]);
  expect(await reader.ids(1)).toEqual([4]);
  const moved = await follow(it, ["id"], {
    nebula: { space: "test", graph: [{ host: loopback, port: 1 }] },
    entries: [it],
  });
  expect(sorted(await moved.ids(4))).toEqual([1, 2, 3, 4]);
  expect(moved.events).toContainEqual({ kind: "warning", message: expect.stringContaining("other graphd addresses") });
});

test("a bad message is rejected with its ledger and entry", async () => {
  const [, id] = await send("bad", [1, "{oops", null], { batch: 10 });
  const reader = await follow(entry("bad"));
  expect(await reader.ids(1)).toEqual([1]);
  const [ledger, row] = id.split(":").map(Number);
  expect(reader.groups).toMatchObject([
    {
      origin: `${server.service}/public/default/bad/${ledger}`,
      unreadable: [
        { row, reason: expect.stringMatching(/not JSON.*index 1/), text: "{oops" },
        { row, reason: expect.stringMatching(/no value.*index 2/) },
      ],
    },
  ]);
});

test.each([0, 10])("the connector's own columns are there (batches of %i)", async (batch) => {
  const topic = `facts-${batch}`;
  const messages = [
    { value: "text", key: "k", eventTime: 1500, properties: { from: "me" } },
    { value: "{}", keyBytes: "汉" },
  ];
  const ids = (await send(topic, messages, { batch })).map((id) => id.replace(":-1", ""));
  const columns = [
    "value",
    "__key",
    "__topic",
    "__messageId",
    "__eventTime",
    "__messageProperties.from",
    "__messageProperties",
    "__publishTime",
  ];
  const [name, time] = [`persistent://public/default/${topic}`, expect.stringMatching(/^2.*Z$/)];
  expect(await (await follow(entry(topic), columns)).rows(2)).toEqual([
    ["text", "k", name, ids[0], "1970-01-01T00:00:01.500Z", "me", '{"from":"me"}', time],
    ["{}", "汉", name, ids[1], null, null, "{}", time],
  ]);
});

const record = '{"id":9007199254740993,"name":"汉\\"🙂"}';
test.each([
  ["json", record, { id: "9007199254740993", name: '汉"🙂' }],
  ["string", record, { name: '汉"🙂' }],
  ["int64", "-9007199254740993", { value: "-9007199254740993" }],
  [
    "avro",
    record,
    {
      id: "9007199254740993",
      name: '汉"🙂',
      nothing: null,
      ratio: "0.1",
      alive: "true",
      mood: "GLAD",
      scores: "[1,-2]",
      "labels.a": "b",
      "friend.id": "0",
      born: "1960-05-17",
      seen: "1969-12-31T23:59:58.123Z",
      debt: "-12345678901234567890.012",
    },
  ],
])("a topic with the schema %s gives exact values", async (schema, value, wanted) => {
  await send(schema, [value], { schema });
  const [row] = await (await follow(entry(schema), Object.keys(wanted))).rows(1);
  expect(row.map((cell) => (cell === null ? null : `${cell}`))).toEqual(Object.values(wanted));
});

test("another schema, a missing topic, a second copy and an absent broker are named", async () => {
  await send("instant", ["2020-01-01T00:00:00Z"], { schema: "instant" });
  await expect((await follow(entry("instant"))).ids(1)).rejects.toThrow("INSTANT is not supported");
  await expect(follow(entry("instant", { pollTimeoutMs: 0 }))).rejects.toThrow("second copy");
  await expect(follow(entry("missing"))).rejects.toThrow(/missing.*no such topic/);
  expect(await server.admin("GET", "")).not.toContain("persistent://public/default/missing");
  const [port] = await freePorts(1);
  await expect(follow(entry("instant", { service: `pulsar://${loopback}:${port}` }))).rejects.toBeInstanceOf(
    Unavailable,
  );
  await expect(
    follow(entry("instant", { admin: `http://${loopback}:${port}`, startingOffsets: "latest" })),
  ).rejects.toThrow("correct `admin`");
});

test("a preview leaves no subscription", async () => {
  await send("preview", [1]);
  const it = entry("preview");
  const job = { nebula: { space: "test" }, entries: [it] };
  const source = await openBatchSource({
    job,
    entry: it,
    columns: ["id"],
    signal: new AbortController().signal,
    emit() {},
    isPreview: true,
  });
  expect(rowsOfGroup((await source.read(0)[Symbol.asyncIterator]().next()).value)).toHaveLength(1);
  await source.close();
  await vi.waitFor(async () => expect(await server.admin("GET", "preview/subscriptions")).toEqual([]), 30_000);
});

test("a token or a certificate logs in, and a wrong one is refused", async () => {
  await send("guarded", [1]);
  const tokenFile = join(folderWith({}), "token");
  writeFileSync(tokenFile, `${server.token("loader")}\n`);
  const overTls = { service: server.encryptedService, trustedCertificates: server.certificateFile };
  const token = (authParams) => ({ authPlugin: "AuthenticationToken", authParams });
  const certificate = {
    authPlugin: "AuthenticationTls",
    authParams: `tlsCertFile:${server.certificateFile},tlsKeyFile:${server.keyFile}`,
  };
  for (const login of [token(`file://${tokenFile}`), { ...overTls, ...certificate }]) {
    const reader = await follow(entry("guarded", login));
    expect(await reader.ids(1)).toEqual([1]);
    await reader.close();
  }
  for (const [login, message] of [
    [token(server.token("stranger")), "permission was refused"],
    [token("nonsense"), "login was refused"],
    [{ service: server.encryptedService }, "not trusted"],
  ]) {
    const error = await follow(entry("guarded", login)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(JobError);
    expect(error.message).toContain(message);
  }
});

test("the example sends what the same rows from CSV send, through a refusal, a killed broker and SIGTERM", async () => {
  const all = [
    ...people,
    ...rowsFrom(1500, (index) => ({ ...people[0], id: BigInt(index + 2), since: BigInt(index) })),
  ];
  const json = ({ friend, since, ...person }) =>
    JSON.stringify({ ...person, friend: { id: friend, since } }, (_, value) =>
      typeof value === "bigint" ? `#${value}` : value,
    ).replace(/"#(-?\d+)"/g, "$1");
  await server.admin("PUT", "people/partitions", 2);
  await send("people", all.slice(0, 1200).map(json), { batch: 7, compression: "LZ4" });
  const { file, schema } = exampleJob("pulsar");
  const knows = all.map(({ id, friend, since }) => ({ id, "friend.id": friend, "friend.since": since }));
  const { folder, fromCsv } = csvTwin({ "tags.0": all, "edges.0": knows }, { "schema.ngql": schema });
  const nebula = await startRecorder();
  const common = { "nebula.schema": "schema.ngql", ...forEntries(["tags.0", "edges.0"], { batch: 1 }) };
  const token = server.token("loader");
  const pulsar = {
    service: server.encryptedService,
    admin: server.adminUrl,
    "options.pollTimeoutMs": 400_000,
    "options.pulsar.client.authPluginClassName": "org.apache.pulsar.client.impl.auth.AuthenticationToken",
    "options.pulsar.client.authParams": `token:${token}`,
    "options.pulsar.client.tlsTrustCertsFilePath": server.certificateFile,
  };
  const start = () => nebula.start(folder, file, { ...common, ...forEntries(["pulsar"], pulsar) });

  nebula.refusal = () => noPermission;
  const refused = await start().done;
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining("No permission") });
  expect(refused.stderr + refused.stdout).not.toContain(token);

  let restarting: Promise<void> | undefined;
  nebula.refusal = () => {
    if (nebula.inserts.length === 200) restarting ??= server.restart();
    return undefined;
  };
  const run = start();
  await vi.waitUntil(() => restarting !== undefined || run.child.exitCode !== null, { timeout: 120_000 });
  await restarting;
  await send("people", all.slice(1200).map(json));
  const sent = await nebula.insertsOf(run, all.length * 2);
  expect(sent).toEqual(await nebula.insertsOf(nebula.start(folder, file, { ...common, ...fromCsv })));

  await send("people-partition-0", ["{oops", json({ ...people[0], id: 77_000n })]);
  const last = start();
  await vi.waitUntil(() => nebula.inserts.length >= 2 || last.child.exitCode !== null, { timeout: 120_000 });
  last.child.kill("SIGTERM");
  await last.done;
  expect(nebula.inserts).toEqual([expect.stringContaining("77000"), expect.stringContaining("77000")]);
  const rejects = readdirSync(join(folder, "errors"), { recursive: true }).filter((name) => name.endsWith("jsonl"));
  const lines = rejects.flatMap((name) =>
    readFileSync(join(folder, "errors", name), "utf8")
      .trim()
      .split("\n"),
  );
  expect(lines.map((line) => JSON.parse(line)).filter((line) => "reason" in line)).toMatchObject(
    Array(2).fill({ source: expect.stringMatching(/people-partition-0\/\d+$/), text: "{oops" }),
  );
});
