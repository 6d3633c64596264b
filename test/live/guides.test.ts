import { randomBytes } from "node:crypto";
import { onTestFinished, test } from "vitest";
import { GraphClient } from "../../src/cluster/graph-client.js";
import { openJob } from "../../src/run/open-job.js";
import { followGuide, GUIDES } from "../support/guides.js";
import { folderWith } from "../support/jobs.js";
import { linkedProject, read } from "../support/pages.js";
import { clusterConf, password, user } from "./support/cluster-variables.mjs";
import { context } from "./support/live-cluster.js";
import { openReader } from "./support/reader.js";

test.each(GUIDES)("%s ends in the answer that it shows", async (guide) => {
  const space = `nebula_bulk_${randomBytes(4).toString("hex")}`;
  const [, shownSpace] = read(guide).match(/`USE (\w+)`/);
  const cwd = folderWith({ "job.conf": `${clusterConf}nebula.space = ${space}` });
  const { nebula } = (await openJob("job.conf", { cwd })).job;
  onTestFinished(async () => {
    const graph = new GraphClient(nebula, context.signal);
    await graph.execute(`DROP SPACE IF EXISTS ${space}`).finally(() => graph.close());
  });
  await followGuide(read(guide).replaceAll(new RegExp(`\\b${shownSpace}\\b`, "g"), space), {
    project: linkedProject(),
    connect: async () => clusterConf,
    async ask(query) {
      const reader = await openReader(nebula.graph[0], user, password, space);
      const rows = await reader.query(query).finally(() => reader.close());
      return rows.map((row) => row.map((cell) => String(cell).replace(/^#/, "")));
    },
  });
});
