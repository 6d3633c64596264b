// The real cluster of the live tests and the benchmarks. CONTRIBUTING.md lists the variables.
const { env } = process;
if (!env.NEBULA_GRAPH || !env.NEBULA_META) {
  throw new Error("A cluster is needed: set NEBULA_GRAPH and NEBULA_META to its host:port addresses.");
}

export const address = { graph: env.NEBULA_GRAPH.split(","), meta: env.NEBULA_META.split(",") };
export const user = env.NEBULA_USER ?? "root";
export const password = env.NEBULA_PASSWORD ?? "nebula";
export const replicas = Number(env.NEBULA_REPLICAS ?? 1);
export const dataPaths = env.NEBULA_DATA_PATHS?.split(",");
export const moreConf = env.NEBULA_CONF ?? "";

/** The HOCON that points a job at the cluster. */
export const clusterConf = `nebula ${JSON.stringify({ address, user, pswd: password, load: { dataPaths } })}\n${moreConf}\n`;
