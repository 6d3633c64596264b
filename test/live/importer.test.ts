// nebula-importer's own example jobs must leave the same graph, whether it runs them or we do. CONTRIBUTING.md
// lists the variables that name its programs and their sources.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse, stringify } from "yaml";
import { fetchTarget } from "../../src/cluster/fetch-target.js";
import { GraphClient } from "../../src/cluster/graph-client.js";
import { RowDecoder } from "../../src/output/row-decoder.js";
import { openJob } from "../../src/run/open-job.js";
import { serve } from "../files/stand-in-hdfs.js";
import { run } from "../services/support/install.js";
import { folderWith, ROOT, runCli } from "../support/jobs.js";
import { address as cluster, dataPaths, moreConf, password, user } from "./support/cluster-variables.mjs";
import { context } from "./support/live-cluster.js";
import { storedPairs } from "./support/stored-pairs.js";

const address = cluster.graph.join();

/** What the importer's job does not say of the cluster. */
async function nebulaBlock() {
  const cwd = folderWith({
    "more.conf": `nebula.space: any
${moreConf}`,
  });
  const { httpPorts } = (await openJob("more.conf", { cwd })).job.nebula.load;
  return { address: { meta: cluster.meta.join() }, error: { output: "errors" }, load: { dataPaths, httpPorts } };
}

const basic = (ids: string) => ["insert", "update", "delete"].map((mode) => `basic.${ids}.${mode}.v3.yaml`);

const VERSIONS = [
  {
    variable: "NEBULA_IMPORTER",
    examples: [
      ["examples/basic", basic("int")],
      ["examples/basic", basic("string")],
      ["integration-testing/testdata/cases-int", ["cases.int.v3.yaml"]],
      ["integration-testing/testdata/cases-string", ["cases.string.v3.yaml"]],
      [path.join(ROOT, "conf/importer"), ["job.yaml"]],
      [path.join(__dirname, "importer"), ["awkward.yaml"]],
    ],
  },
  {
    variable: "NEBULA_IMPORTER_3",
    examples: [
      ["examples/v1", ["example.yaml"]],
      ["examples/v2", ["example.yaml"]],
    ],
  },
];

/** The job with only its cluster, its space's name and any web address changed. */
function pointed(file: string, space: string, web: string) {
  // Some hooks tune storaged, which other tests share.
  const text = fs.readFileSync(file, "utf8").replace(/^ *UPDATE CONFIGS .*\n/gm, "");
  const { manager, clientSettings } = parse(text);
  const job = parse(text.replaceAll(manager?.spaceName ?? clientSettings.space, space));
  Object.assign(job.client ?? job.clientSettings.connection, { address, user, password });
  for (const one of job.files ?? []) one.path = one.path.replace(/^https?:.*\//, `http://${web}/`);
  return job;
}

/** The importer applies its sources and batches in any order, so it is given one source at a time, and one session. */
function* inOrder(job) {
  const sources = job.sources ?? job.files;
  for (const [place, source] of sources.entries()) {
    const [isFirst, isLast] = [place === 0, place === sources.length - 1];
    if (job.files) {
      const { postStart, preStop, ...settings } = job.clientSettings;
      const hooks = { ...(isFirst && { postStart }), ...(isLast && { preStop }) };
      yield { ...job, files: [source], clientSettings: { ...settings, ...hooks, concurrency: 1 } };
    } else {
      const { before, after } = job.manager.hooks ?? {};
      const hooks = { ...(isFirst && { before }), ...(isLast && { after }) };
      yield { ...job, sources: [{ ...source, batch: 1000 }], manager: { ...job.manager, hooks } };
    }
  }
}

/** Every tag and both halves of every edge in storaged's RocksDB, as text. */
async function graphOf(job) {
  const target = await fetchTarget(job, context);
  const decoder = new RowDecoder(target);
  const pairs = await storedPairs({ job, target: async () => target });
  return pairs
    ?.filter((line) => /^0[12]/.test(line))
    .map((line) => {
      const [key, value] = line.split(" ").map((hex) => Buffer.from(hex, "hex"));
      const pair = { key: key.toString("latin1"), value: Buffer.concat([value, Buffer.alloc(8)]) };
      return `${decoder.isInEdge(pair.key) ? "in " : ""}${decoder.json(pair)}`;
    })
    .sort();
}

/** Runs some jobs in turn in a new space, and gives the graph after each. */
async function graphsAfter(source: string, names: string[], runner: (folder: string, job) => Promise<void>) {
  const [space, folder] = [`nebula_bulk_${randomBytes(4).toString("hex")}`, folderWith()];
  fs.cpSync(source, folder, { recursive: true });
  const web = await serve((url, response) => response.end(fs.readFileSync(path.join(source, url.pathname))));
  const nebula = await nebulaBlock();
  const { job } = await openJob({
    nebula: { ...nebula, space, user, pswd: password, address: { ...nebula.address, graph: address } },
  });
  onTestFinished(async () => {
    const graph = new GraphClient(job.nebula, context.signal);
    await graph.execute(`DROP SPACE IF EXISTS ${space}`).finally(() => graph.close());
  });
  const graphs = [];
  for (const name of names) {
    await runner(folder, pointed(path.join(folder, name), space, web));
    graphs.push(await graphOf(job));
  }
  return graphs;
}

const save = (folder: string, job) => fs.writeFileSync(path.join(folder, "live.yaml"), stringify(job), { mode: 0o600 });

const byImporter = (program: string) => async (folder: string, job) => {
  fs.mkdirSync(path.join(folder, "logs"), { recursive: true });
  for (const part of inOrder(job)) {
    save(folder, part);
    await run(program, ["--config", "live.yaml"], { cwd: folder });
  }
};

/** SST files cannot update. */
const byUs = (sink: string) => async (folder: string, job) => {
  save(folder, {
    ...job,
    nebula: { ...(await nebulaBlock()), path: { remote: `./out-${randomBytes(4).toString("hex")}` } },
  });
  const usesFiles = sink === "sst" && !/"mode":"UPDATE"/.test(JSON.stringify(job));
  const { status, stdout, stderr } = await runCli(folder, [
    "-c",
    "live.yaml",
    ...(usesFiles ? ["--sink", "sst", "--load"] : []),
  ]);
  expect(status, stdout + stderr).toBe(0);
};

describe.each(VERSIONS)("$variable", ({ variable, examples }) => {
  test.for(examples)("leaves the same graph as both sinks: %s %s", async ([folder, names], { skip }) => {
    const [program, checkout] = [process.env[variable], process.env[`${variable}_SOURCE`]];
    if (!program || !checkout) skip(`${variable} and ${variable}_SOURCE do not name nebula-importer and its source`);
    const runners = [byImporter(path.resolve(program)), byUs("client"), byUs("sst")];
    const runs = runners.map((one) => graphsAfter(path.resolve(checkout, folder), names, one));
    await Promise.allSettled(runs);
    const [theirs, client, sst] = await Promise.all(runs);
    if (theirs[0] === undefined) skip("storaged's folders cannot be seen from here");
    expect(theirs[0].length).toBeGreaterThan(0);
    expect(client).toEqual(theirs);
    expect(sst).toEqual(theirs);
  });
});
