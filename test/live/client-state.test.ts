import fs from "node:fs";
import path from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { formatAddress } from "../../src/cluster/address.js";
import { awaitHeartbeats } from "../../src/cluster/await-schema.js";
import { withCluster } from "../../src/cluster/cluster.js";
import { groupsOfRows } from "../../src/sources/batch-builder.js";
import { batchEntryReader } from "../../src/sources/batch-entry.js";
import { kafka } from "../../src/sources/kafka/source.js";
import { scratchFolder } from "../services/support/server.js";
import { jobOf, runIn } from "../support/jobs.js";
import { context, type LiveSpace, liveSpace } from "./support/live-cluster.js";

let live: LiveSpace;
const client = { type: { source: "csv", sink: "client" }, header: true, path: "rows.csv", fields: ["n"] };
const person = { ...client, name: "t", vertex: "id" };
const link = { ...client, name: "e", source: "id", target: "id", ranking: "n" };
const marked = (entry, folder) => ({ ...entry, watermark: "n", check_point_path: folder });
const settle = () => withCluster(live.job, context, awaitHeartbeats);

beforeAll(async () => {
  const folder = scratchFolder("state");
  const schema = `CREATE SPACE s(partition_num = 3, replica_factor = 1, vid_type = FIXED_STRING(12));\nUSE s;
    CREATE TAG t(n int, m int); CREATE TAG u(n int); CREATE TAG w(d datetime, c time); CREATE EDGE e(n int, m int);`;
  fs.writeFileSync(path.join(folder, "schema.ngql"), schema);
  fs.writeFileSync(path.join(folder, "job.conf"), JSON.stringify(jobOf({ tags: [person] })));
  fs.writeFileSync(path.join(folder, "rows.csv"), 'id,n\na,1\n"é"":(\tx",2\nc\\d,3\n');
  live = await liveSpace(folder);
});

/** How many rows of each tag and edge type a run writes. */
async function written(entries, internals = {}) {
  const { space, graph, user, password } = live.job.nebula;
  const nebula = { space, schema: undefined, address: { graph: graph.map(formatAddress) }, user, pswd: password };
  return (await runIn(live.folder, jobOf({ ...entries, nebula }), {}, internals)).counts.map((count) => count.written);
}

test("a mark holds until the space is cleared", async () => {
  const job = { tags: [marked(person, "cleared")], edges: [marked(link, "cleared")] };
  expect(await written(job)).toEqual([3, 3]);
  expect(await written(job)).toEqual([1, 1]);
  await live.execute('DELETE VERTEX "a"');
  expect(await written(job)).toEqual([1, 1]);
  await live.execute(`CLEAR SPACE ${live.space}`);
  expect(await written(job)).toEqual([3, 3]);
  expect(await written(job)).toEqual([1, 1]);
});

test("a mark goes with its tag or edge type, though the vertices have another tag", async () => {
  const job = { tags: [marked(person, "dropped"), { ...person, name: "u" }], edges: [marked(link, "dropped")] };
  await written(job);
  await live.execute("DROP TAG t; DROP EDGE e");
  await live.execute("CREATE TAG t(n int, m int); CREATE EDGE e(n int, m int)");
  await settle();
  expect(await written(job)).toEqual([3, 3, 3]);
  expect(await written(job)).toEqual([1, 3, 1]);
});

test("an upsert's mark goes with its values, though another job has made the rows again", async () => {
  const upsert = (entry) => marked({ ...entry, writeMode: "upsert", "nebula.fields": ["m"] }, "upserts");
  const job = { tags: [upsert(person)], edges: [upsert(link)] };
  await written(job);
  expect(await written(job)).toEqual([1, 1]);
  await live.execute(`CLEAR SPACE ${live.space}`);
  await written({ tags: [person], edges: [link] });
  expect(await written(job)).toEqual([3, 3]);
});

test("the words that 2.6 gets do what they should", async () => {
  const values = [
    "datetime({year:2024,month:5,day:1,hour:12,minute:0,second:0,millisecond:123,microsecond:456})",
    "time({hour:1,minute:2,second:3,millisecond:500,microsecond:0})",
  ];
  await live.execute(`INSERT VERTEX w(d, c) VALUES "o":(${values}); INSERT EDGE e(n) VALUES "o"->"p":(1)`);
  const same = 'w.d == datetime("2024-05-01T12:00:00.123456") AND w.c == time("01:02:03.500000")';
  expect((await live.execute(`FETCH PROP ON w "o" YIELD ${same}`)).rows).toMatchObject([[{ bVal: true }]]);
  await live.execute('DELETE TAG * FROM "o"');
  expect((await live.execute(`FETCH PROP ON w "o" YIELD ${same}`)).rows).not.toMatchObject([[{ bVal: true }]]);
  expect((await live.execute('FETCH PROP ON e "o"->"p" YIELD e.n')).rows).toHaveLength(1);
});

test("a stream starts again once the space is cleared", async () => {
  const rewind = vi.spyOn(kafka, "rewind").mockResolvedValue(true);
  const tags = [
    { name: "u", type: { source: "kafka", sink: "client" }, service: "b:1", topic: "u", vertex: "id", fields: ["n"] },
  ];
  const read = () => groupsOfRows([[["streamed", 1n]]], { origin: "topic", columnCount: 2 });
  const internals = { openEntry: async (request) => batchEntryReader(request, { read, close: async () => {} }) };
  await written({ tags }, internals);
  await written({ tags }, internals);
  expect(rewind).not.toHaveBeenCalled();
  await live.execute(`CLEAR SPACE ${live.space}`);
  await written({ tags }, internals);
  expect(rewind).toHaveBeenCalledOnce();
});
