import fs from "node:fs";
import path from "node:path";
import { onTestFinished } from "vitest";
import { readTarget } from "../../src/job/read-target.js";
import { openJob } from "../../src/run/open-job.js";
import { folderWith, jobOf, runCli } from "../support/jobs.js";
import { startStandIn } from "../support/stand-in.js";

const SCHEMA = `CREATE SPACE s(partition_num = 3, vid_type = INT64); USE s;
  CREATE TAG t(n int); CREATE TAG u(n int); CREATE EDGE e(n int);`;

export const tag = (more = {}) => ({ name: "t", path: "t.csv", vertex: "id", fields: ["n"], ...more });
export const edge = (more = {}) => ({ name: "e", path: "e.csv", source: "a", target: "b", fields: ["n"], ...more });
export const sent = { type: { source: "csv", sink: "client" }, header: true };

/** Rows 1 to `count`, of which the first `bad` cannot be stored. */
export const rows = (count: number, bad = 0) =>
  `id,n\n${Array.from({ length: count }, (_, at) => `${at + 1},${at < bad ? "x" : at}\n`).join("")}`;

/** A stand-in cluster, and a folder with job.conf, which points at it, and cluster.conf, which names nothing else. */
export async function nightWith(parts, files = {}, storageHosts = 1) {
  const job = JSON.stringify(jobOf(parts));
  const inputs = { "t.csv": rows(10), "e.csv": "a,b,n\n1,2,5\n1,2,6\n2,77,7\n", ...files };
  const folder = folderWith({ "schema.ngql": SCHEMA, "offline.conf": job, ...inputs });
  const { snapshot } = await readTarget((await openJob(jobOf({}), { cwd: folder })).job);
  /** What only a hook or the client sink sends, in order, and the load's INGEST. */
  const changes: string[] = [];
  const standIn = await startStandIn({
    snapshot,
    storageHosts,
    onStatement(statement) {
      if (/^(YIELD \d|CREATE|CLEAR|DROP|INSERT)|INGEST$/.test(statement))
        changes.push(statement.replace(/^(INSERT).*|.*(INGEST)/s, "$1$2"));
      return /^(YIELD \d|CREATE|CLEAR|DROP|INSERT)/.test(statement) ? {} : undefined;
    },
  });
  onTestFinished(() => standIn.close());
  fs.writeFileSync(path.join(folder, "cluster.conf"), standIn.conf);
  fs.writeFileSync(path.join(folder, "job.conf"), `include "offline.conf"\n${standIn.conf}`);
  const cli = (...args: string[]) => runCli(folder, args.includes("-c") ? args : [...args, "-c", "job.conf"]);
  return { ...standIn, storage: standIn.folder, folder, changes, cli, options: { cwd: folder, threads: 1 } };
}
