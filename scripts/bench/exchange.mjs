// The standard workload in rounds of the floor, Exchange in SST mode and nebula-bulk: [ROUNDS]
// EXCHANGE_JAR names Exchange's jar, and SPARK_HOME a Spark that it supports. Exchange reads the schema from a cluster.
import fs from "node:fs";
import os from "node:os";
import { join, resolve } from "node:path";
import { withPool } from "../../dist/native/pool.js";
import { readPairs } from "../../dist/output/read-pairs.js";
import { address } from "../../test/live/support/cluster-variables.mjs";
import { entriesIn, withNewSpace } from "./cluster.mjs";
import {
  measure,
  measureFloor,
  measureJob,
  pairedRatio,
  printTable,
  RUN_COLUMNS,
  remove,
  runCells,
  sizeOf,
  standardWorkload,
  warmInputs,
} from "./measure.mjs";

// The fastest of the settings tried, with Java 17. They trade memory for time.
const TUNING = {
  entry: { partition: 0, repartitionWithNebula: false },
  spark: {
    "spark.driver.memory": "8g",
    "spark.driver.extraJavaOptions": "-XX:+UseParallelGC -Xms8g -XX:+UseTransparentHugePages",
    "spark.shuffle.compress": false,
    "spark.shuffle.checksum.enabled": false,
    "spark.sql.shuffle.partitions": 4 * os.availableParallelism(),
    "spark.sql.adaptive.enabled": false,
    "spark.sql.files.maxPartitionBytes": "32m",
    "spark.ui.enabled": false,
  },
};

const { EXCHANGE_JAR, SPARK_HOME } = process.env;
if (!EXCHANGE_JAR || !SPARK_HOME) {
  console.error("This benchmark needs EXCHANGE_JAR, the path of Exchange's jar, and SPARK_HOME, that of its Spark.");
  process.exit(2);
}
const rounds = Number(process.argv[2] ?? 3);
const folder = await standardWorkload();

function countKeys(output) {
  return withPool(1, undefined, async (pool) => {
    let keys = 0;
    for (const name of fs.readdirSync(output, { recursive: true }).filter((name) => name.endsWith(".sst")))
      for await (const pairs of readPairs(pool, { file: join(output, name) })) keys += pairs.length;
    return keys;
  });
}

async function measureExchange(space, cwd) {
  const [local, remote] = ["work", "out"].map((name) => join(cwd, name));
  // SST mode never logs in, but the keys must be there.
  const nebula = { address, user: "unused", pswd: "unused", space, path: { local, remote } };
  const job = { spark: {}, nebula, ...entriesIn(folder, TUNING.entry) };
  fs.writeFileSync(join(cwd, "exchange.conf"), JSON.stringify(job));
  const args = [
    ...["--master", `local[${os.availableParallelism()}]`, "--class", "com.vesoft.nebula.exchange.Exchange"],
    ...Object.entries(TUNING.spark).flatMap((setting) => ["--conf", setting.join("=")]),
    ...[resolve(EXCHANGE_JAR), "-c", "exchange.conf"],
  ];
  const env = { SPARK_LOCAL_IP: "127.0.0.1", ...process.env, SPARK_HOME: resolve(SPARK_HOME), SPARK_LOCAL_DIRS: local };
  for (const path of [local, remote]) fs.mkdirSync(path);
  warmInputs(folder);
  try {
    const run = measure(resolve(SPARK_HOME, "bin/spark-submit"), args, { cwd, env, maxBuffer: 1 << 28 });
    return { ...run, bytes: sizeOf(remote, ".sst"), keys: await countKeys(remote) };
  } finally {
    for (const path of [local, remote]) remove(path);
  }
}

const [floors, exchanges, ours] = [[], [], []];
await withNewSpace(folder, async ({ space, cwd }) => {
  for (let round = 0; round < rounds; round++) {
    const [floor, exchange, run] = [measureFloor(), await measureExchange(space, cwd), measureJob(folder)];
    // Exchange ends with status 0 even if it could not write a file.
    if (exchange.keys !== run.summary.output.keys)
      throw new Error(`Exchange's files hold ${exchange.keys} keys, and ours hold ${run.summary.output.keys}.`);
    floors.push(floor);
    exchanges.push(exchange);
    ours.push(run);
  }
});

printTable([
  [`median of ${rounds}`, ...RUN_COLUMNS],
  ["the floor", ...runCells(floors)],
  ["Exchange", ...runCells(exchanges)],
  ["nebula-bulk", ...runCells(ours)],
]);
console.log(`Both wrote ${exchanges[0].keys} keys.`);
console.log(`Exchange against the floor: ${pairedRatio(exchanges, floors)}`);
console.log(`nebula-bulk against the floor: ${pairedRatio(ours, floors)}`);
console.log(`Our speed against Exchange's: ${pairedRatio(exchanges, ours)}`);
