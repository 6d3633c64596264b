import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folderWith, jobOf } from "../support/jobs.js";
import { liveSpace } from "./support/live-cluster.js";

const TYPES = "CREATE TAG t(n int NOT NULL DEFAULT 7, m int);\nCREATE EDGE e();\nCREATE TAG INDEX by_m ON t(m);\n";
const spaceNamed = (name: string) => `CREATE SPACE ${name}(partition_num = 2, replica_factor = 1, vid_type = INT64)`;

async function night(hooksFor: (space: string) => string[]) {
  const tags = [{ name: "t", path: "t.csv", vertex: "id", fields: ["m"] }];
  const target = { field: "m", tag: "t", ifMissing: "create" };
  const job = jobOf({ tags, edges: [{ name: "e", path: "t.csv", source: "id", target, fields: [] }] });
  const schema = `${spaceNamed("s")};\nUSE s;\n${TYPES}`;
  const live = await liveSpace(folderWith({ "schema.ngql": schema, "job.conf": JSON.stringify(job), "t.csv": "" }));
  await live.execute("INSERT VERTEX t(m) VALUES 5:(50), 9:(90)");
  const hooks = ["--set", `nebula.hooks.before=${JSON.stringify(hooksFor(live.space))}`];
  return {
    async run(rows: string, ...args: string[]) {
      fs.writeFileSync(path.join(live.folder, "t.csv"), rows);
      const { status, stderr } = await live.run(...args, ...hooks);
      return status === 0 ? "done" : stderr;
    },
    ids: async () => (await live.query("LOOKUP ON t YIELD id(vertex)")).join(),
  };
}

test("a space is cleared only for files that will load, and they do not count on its vertices", async () => {
  const { run, ids } = await night((space) => [`CLEAR SPACE ${space}`]);
  expect(await run("id,m\n1,5\n2,x\n", "--load")).toContain("--allow-rejects");
  expect(await ids()).toBe("#5,#9");
  expect(await run("id,m\n1,5\n", "--load")).toBe("done");
  expect(await ids()).toBe("#1,#5");
  expect(await run("id,m\n1,5\n", "load", "--no-stats")).toBe("done");
  expect(await ids()).toBe("#1,#5");
});

test("a space is dropped only for a job that fits the new one", async () => {
  const { run, ids } = await night((space) => [`DROP SPACE ${space}`, spaceNamed(space), `USE ${space}`, TYPES]);
  const misnamed = ["--sink", "client", "--set", "tags.0.nebula.fields=[k]"];
  expect(await run("id,m\n1,5\n", ...misnamed)).toMatch(/tag t: .*\bk\b/);
  expect(await run("id,k\n1,5\n", "--load")).toContain('no column named "m"');
  expect(await ids()).toBe("#5,#9");
  expect(await run("id,m\n1,5\n", "--load")).toBe("done");
});
