// What the benchmarks on a real cluster share. It is named as for the live tests (CONTRIBUTING.md).
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { createSchema } from "../../dist/cluster/create-schema.js";
import { GraphClient } from "../../dist/cluster/graph-client.js";
import { readJob } from "../../dist/dialects/exchange/read-job.js";
import { clusterConf, replicas } from "../../test/live/support/cluster-variables.mjs";
import { CLI, FOLDER, measure, remove } from "./measure.mjs";

const context = { signal: new AbortController().signal, emit() {} };

/** The standard workload's entries, for the tables in a folder. */
export function entriesIn(folder, more = {}) {
  const fields = more.writeMode ? [] : ["idInt", "idString", "tboolean", "tdouble"];
  const entry = (name) => ({
    name,
    type: { source: "csv", sink: "sst" },
    path: join(folder, `${name}.csv`),
    header: true,
    fields,
    ...more,
  });
  return {
    tags: ["tagA", "tagB"].map((name) => ({ ...entry(name), vertex: "idInt" })),
    edges: [{ ...entry("edgeAB"), source: "src", target: "dst", ranking: "idInt" }],
  };
}

/** Gives `use` an empty space with a workload's schema, and a folder to work in. Both are removed afterwards. */
export async function withNewSpace(workload, use) {
  const cwd = fs.mkdtempSync(join(FOLDER, "space-"));
  const space = `nebula_bulk_${randomBytes(4).toString("hex")}`;
  const snapshot = JSON.parse(fs.readFileSync(join(workload, "space.json"), "utf8"));
  Object.assign(snapshot.space, { name: space, replicas });
  fs.writeFileSync(join(cwd, "space.json"), JSON.stringify(snapshot));

  function writeJob(entries) {
    const nebula = { space, schema: "space.json", path: { local: "work", remote: "out" } };
    const members = Object.entries({ nebula, ...entries }).map(
      ([name, value]) => `${name}: ${JSON.stringify(value)}\n`,
    );
    fs.writeFileSync(join(cwd, "job.conf"), members.join("") + clusterConf, { mode: 0o600 });
  }

  function run(entries, ...args) {
    writeJob(entries);
    const measured = measure(process.execPath, [CLI, "-c", "job.conf", "--json", ...args], { cwd });
    return { ...measured, summary: JSON.parse(measured.stdout) };
  }

  writeJob(entriesIn(workload));
  const { job } = await readJob(join(cwd, "job.conf"), { cwd });
  async function execute(statement, inSpace) {
    const graph = new GraphClient(job.nebula, context.signal, inSpace);
    return graph.execute(statement).finally(() => graph.close());
  }
  try {
    await createSchema(job, context);
    return await use({ space, cwd, run, query: (statement) => execute(statement, space) });
  } finally {
    remove(cwd);
    await execute(`DROP SPACE IF EXISTS ${space}`);
  }
}
