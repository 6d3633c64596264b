import { randomBytes } from "node:crypto";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, vi } from "vitest";
import { awaitHeartbeats } from "../../../src/cluster/await-schema.js";
import { withCluster } from "../../../src/cluster/cluster.js";
import { fetchTarget } from "../../../src/cluster/fetch-target.js";
import { GraphClient } from "../../../src/cluster/graph-client.js";
import { healthyHosts } from "../../../src/cluster/placement.js";
import { readJob } from "../../../src/dialects/exchange/read-job.js";
import { scratchFolder } from "../../services/support/server.js";
import { GOLDEN, runCli, SHARED } from "../../support/jobs.js";
import { splitStatements } from "../../support/split-statements.js";
import { clusterConf, dataPaths, password, replicas, user } from "./cluster-variables.mjs";
import { openReader } from "./reader.js";

export { dataPaths, replicas };

export const GOLDEN_CASES = [
  "ids-string",
  "ids-int",
  "all-types",
  "defaults",
  "index-types",
  "geo-cover",
  "zone-and-vertex-keys",
  "nba",
];

export const context = { signal: new AbortController().signal, emit() {} };

/** Undefined for nba, which is other people's, where it is absent. */
export function goldenFolder(name: string) {
  return [join(GOLDEN, name), join(SHARED, "golden", name)].find((folder) => existsSync(folder));
}

const cleanUps: (() => Promise<unknown>)[] = [];
async function cleanUpFrom(first: number) {
  for (const cleanUp of cleanUps.splice(first).reverse()) await cleanUp();
}
// Every partition keeps its replicas busy, so a space goes as soon as its test is over.
beforeEach(() => {
  const first = cleanUps.length;
  return () => cleanUpFrom(first);
});
afterAll(() => cleanUpFrom(0));

export type LiveSpace = Awaited<ReturnType<typeof liveSpace>>;

/**
 * Copies a folder that has `schema.ngql` and `job.conf`, and makes its space under a new name. The copy's `live.conf`
 * is the job, pointed at that space. The space is dropped when its test or file ends. Make several at once to save waiting.
 */
export async function liveSpace(source: string, { create = true, replicaCount = replicas } = {}) {
  const space = `nebula_bulk_${randomBytes(4).toString("hex")}`;
  const folder = scratchFolder("live");
  cpSync(source, folder, { recursive: true });
  const statements = splitStatements(readFileSync(join(folder, "schema.ngql"), "utf8")).map((statement) =>
    statement
      .replace(/^(CREATE SPACE|USE) \w+/, `$1 ${space}`)
      .replace(/replica_factor = \d+/, `replica_factor = ${replicaCount}`),
  );
  writeFileSync(join(folder, "schema.ngql"), statements.map((statement) => `${statement};\n`).join(""));
  const nebula = { space, schema: "schema.ngql", error: { output: "errors" } };
  writeFileSync(join(folder, "live.conf"), `include "job.conf"\nnebula ${JSON.stringify(nebula)}\n${clusterConf}`, {
    mode: 0o600,
  });
  const { job } = await readJob(join(folder, "live.conf"), { cwd: folder });

  const [outside, graph] = [undefined, space].map((name) => new GraphClient(job.nebula, context.signal, name));
  cleanUps.push(async () => {
    await graph.close();
    await outside.execute(`DROP SPACE IF EXISTS ${space}`).finally(() => outside.close());
  });
  if (create) {
    // Run as written, since ALTER gives schema versions that --create-schema would not.
    // A host may miss its heartbeats while it drops the spaces of the test before.
    await vi.waitFor(() => outside.execute(statements[0]), { timeout: 60_000, interval: 1000 });
    for (const statement of statements.slice(2)) await graph.execute(statement);
    const { snapshot } = await fetchTarget(job, context);
    await withCluster(job, context, (cluster) =>
      Promise.all([awaitHeartbeats(cluster), healthyHosts(cluster, snapshot.space)]),
    );
  }

  let reader: ReturnType<typeof openReader> | undefined;
  return {
    space,
    folder,
    job,
    /** Our own client, for changing things. */
    execute: (statement: string) => graph.execute(statement),
    target: () => fetchTarget(job, context),
    /** Sends the folder's `inserts.ngql`. */
    async insertAll() {
      for (const statement of splitStatements(readFileSync(join(folder, "inserts.ngql"), "utf8")))
        await graph.execute(statement);
    },
    /** The independent client, for reading. */
    async query(statement: string) {
      if (!reader) {
        reader = openReader(job.nebula.graph[0], user, password, space);
        cleanUps.push(async () => {
          await (await reader)?.close();
          // A space may outlive the test that first read from it.
          reader = undefined;
        });
      }
      return (await reader).query(statement);
    },
    /** Runs the built command line on `live.conf`. */
    run: (...args: string[]) => runCli(folder, [...args, "-c", "live.conf"]),
  };
}
