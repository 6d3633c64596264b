import { once } from "node:events";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { openEntry } from "../../../src/rows/open-entry.js";
import { groupsOfRows } from "../../../src/sources/batch-builder.js";
import { batchEntryReader } from "../../../src/sources/batch-entry.js";
import { kafka } from "../../../src/sources/kafka/source.js";
import { ROOT } from "../../support/jobs.js";
import { edge, graphWith, tag } from "./support.js";

const stream = (name) => ({
  name,
  type: { source: "kafka", sink: "client" },
  service: "127.0.0.1:1",
  topic: name,
  vertex: "id",
  fields: ["n"],
});

/** In Kafka's place: `read` makes the groups of an endless entry. */
const withSource = (read) => ({
  openEntry: async (request) =>
    request.entry.source.kind === "kafka"
      ? batchEntryReader(request, { read: () => read(request), close: async () => {} })
      : openEntry(request),
});

async function groupOf(rows, acknowledge) {
  const { value } = await groupsOfRows([rows], { origin: "topic", columnCount: 2 }).next();
  return { ...value, acknowledge };
}

const untilStopped = (signal) => signal.aborted || once(signal, "abort");

test("streams run side by side after the other entries, and deliver what they have read when told to stop", async () => {
  const graph = await graphWith({ "e.csv": "a,b,n\n1,2,3\n" });
  const stop = new AbortController();
  const acknowledged = {};
  graph.onWrite = async (statement) => {
    if (graph.writes.length === 5) stop.abort(new Error("SIGTERM"));
    if (statement.includes("VERTEX")) await Promise.resolve(untilStopped(stop.signal)).then(() => sleep(20));
    return graph.apply(statement);
  };
  async function* read({ entry: { name }, signal }) {
    yield await groupOf(
      [
        [1n, 1n],
        [2n, -1n],
      ],
      async () => {
        const rejects = fs.readFileSync(
          `${graph.folder}/errors/${graph.filesIn("errors").at(-1)}/rejects.jsonl`,
          "utf8",
        );
        acknowledged[name] = [graph.stored.get(`${name} 1`), rejects.includes(`"name":"${name}"`)];
      },
    );
    await untilStopped(signal);
  }
  const summary = await graph.run(
    { tags: [stream("t"), stream("u")], edges: [edge()] },
    { signal: stop.signal },
    withSource(read),
  );
  expect(graph.writes[0]).toMatch(/^INSERT EDGE/);
  expect(acknowledged).toEqual({ t: [1, true], u: [1, true] });
  expect(summary.counts.map(({ name, written, rejected }) => [name, written, rejected])).toEqual([
    ["e", 1, 0],
    ["t", 1, 1],
    ["u", 1, 1],
  ]);
});

test("a stream that fails ends the quiet ones too, and acknowledges nothing", async () => {
  const graph = await graphWith({});
  graph.onWrite = () => ({ code: -1008, message: "PermissionError: No permission to write data." });
  let acknowledged = 0;
  async function* read({ entry, signal }) {
    if (entry.name === "u") yield await groupOf([[1n, 1n]], async () => acknowledged++);
    await untilStopped(signal);
  }
  await expect(graph.run({ tags: [stream("t"), stream("u")] }, {}, withSource(read))).rejects.toThrow(
    /tag u: PermissionError/,
  );
  expect(acknowledged).toBe(0);
});

test("a source is read only a little ahead of a server that is slow", async () => {
  const graph = await graphWith({});
  const stop = new AbortController();
  let groups = 0;
  let groupsWhileStalled = 0;
  graph.onWrite = async () => {
    if (!stop.signal.aborted) await sleep(200);
    groupsWhileStalled ||= groups;
    stop.abort();
    return {};
  };
  async function* read({ signal }) {
    while (!signal.aborted) yield await groupOf([[BigInt(++groups), 1n]]);
  }
  const run = graph.run({ tags: [stream("t")] }, { signal: stop.signal }, withSource(read));
  expect((await run).counts).toMatchObject([{ written: groups }]);
  expect(groupsWhileStalled).toBeLessThan(10);
});

test("stopping an entry that would have ended is a failure", async () => {
  const graph = await graphWith({ "t.csv": "id,n\n1,1\n" });
  const stop = new AbortController();
  graph.onWrite = () => new Promise(() => stop.abort(new Error("SIGTERM")));
  await expect(graph.run({ tags: [tag()] }, { signal: stop.signal })).rejects.toThrow("SIGTERM");
  await expect.poll(() => graph.standIn.state.sessions.size).toBe(0);
});

test.each([
  ["is as it was", () => {}, 0],
  ["was cleared", (graph) => graph.stored.clear(), 1],
  ["was created anew", (graph) => graph.standIn.state.snapshot.space.id++, 1],
])("a stream starts again, once, only if it must: the space %s", async (_, change, rewinds) => {
  const graph = await graphWith({ "t.csv": "id,n\n1,5\n" });
  const rewind = vi.spyOn(kafka, "rewind").mockResolvedValue(true);
  onTestFinished(() => rewind.mockRestore());
  async function* read() {
    yield await groupOf([[1n, 1n]], async () => {});
  }
  // The file's row has the stream's key, and the mapping changes.
  const run = (more = {}) => graph.run({ tags: [tag(), { ...stream("t"), ...more }] }, {}, withSource(read));
  await run();
  change(graph);
  await run({ trim: false });
  await run();
  expect(rewind).toHaveBeenCalledTimes(rewinds);
  expect(graph.said().includes("starts again at its startingOffsets")).toBe(rewinds > 0);
});

test.each([
  [["t 1", "t 2"], 0],
  [[], 1],
])("a stored record still tells whether the graph has the stream's rows: %j", async (keys, rewinds) => {
  const graph = await graphWith({});
  const rewind = vi.spyOn(kafka, "rewind").mockResolvedValue(true);
  onTestFinished(() => rewind.mockRestore());
  const stored = `${ROOT}/test/stored/e11272d/marks`;
  const [name] = fs.readdirSync(stored);
  // The record names its graphd, whose port is new in each test.
  const text = fs.readFileSync(`${stored}/${name}`, "utf8");
  fs.mkdirSync(`${graph.folder}/marks`);
  graph.write(`marks/${name}`, text.replace(/(?<=127\.0\.0\.1:)\d+/, graph.standIn.settings.graph[0].port));
  for (const key of keys) graph.stored.set(key, 1);
  await graph.run(
    { tags: [{ ...stream("t"), check_point_path: "marks" }] },
    {},
    withSource(async function* () {}),
  );
  expect(rewind).toHaveBeenCalledTimes(rewinds);
  expect(graph.said().includes("is ignored")).toBe(rewinds > 0);
});
