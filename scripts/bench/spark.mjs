// The standard workload on Spark with two executors, start-up included: node scripts/bench/spark.mjs [ROUNDS]
// Each round is paired with the floor and an empty job. Spark's own settings are left as they come.
import { join } from "node:path";
import { openJob } from "../../dist/run/open-job.js";
import { sparkSettings } from "../../dist/sinks/sst/spark/settings.js";
import { loadHarness } from "./harness.mjs";
import { measure, measureFloor, measureJob, median, printTable, ROOT, standardWorkload } from "./measure.mjs";

const [rounds = 3] = process.argv.slice(2).map(Number);

const { sparkEnvironment, LOCAL_CLUSTER } = await loadHarness("spark");
const env = await sparkEnvironment({ hasLightJvms: false });
const folder = await standardWorkload();
const { settings, javaOptions } = sparkSettings((await openJob(join(folder, "job.conf"), { cwd: folder })).job);

/** With the settings that nebula-bulk gives Spark, so that the rest of our time is what the rows cost. */
function measureEmptyJob() {
  const options = Object.entries(settings).flatMap(([name, value]) => ["--conf", `${name}=${value}`]);
  const args = ["--master", LOCAL_CLUSTER, ...options, join(ROOT, "scripts/bench/empty-spark-job.py")];
  return measure(join(env.SPARK_HOME, "bin/spark-submit"), args, {
    env: { ...process.env, ...env, SPARK_SUBMIT_OPTS: javaOptions },
  });
}

const runs = Array.from({ length: rounds }, () => {
  const floor = measureFloor().seconds;
  const empty = measureEmptyJob().seconds;
  const run = measureJob(folder, ["--engine", "spark", "--master", LOCAL_CLUSTER], env);
  console.error(`floor ${floor.toFixed(2)} s, empty job ${empty.toFixed(2)} s, Spark ${run.seconds.toFixed(2)} s`);
  return { ...run, floor, empty };
});

const of = (figure) => median(runs.map(figure));
const [{ summary }] = runs;
const rows = summary.counts.reduce((total, { read }) => total + read, 0);
const stageSeconds = (name) => of((run) => run.summary.stages.find((stage) => stage.name === name).seconds);
printTable([
  [`median of ${rounds}`, "seconds"],
  ...summary.stages.map(({ name }) => [name, stageSeconds(name).toFixed(2)]),
  ["whole command", of((run) => run.seconds).toFixed(2)],
  ["empty PySpark job with one shuffle", of((run) => run.empty).toFixed(2)],
  ["floor", of((run) => run.floor).toFixed(2)],
]);
const { spilledBytes, bytes } = summary.output;
console.log(
  `A row takes ${Math.round(spilledBytes / rows)} bytes of shuffle and ${Math.round(bytes / rows)} of output`,
);
const ratio = (one, other) => `${of((run) => run[one] / run[other]).toFixed(2)}x`;
console.log(`Against the floor: ${ratio("seconds", "floor")}, and the empty job alone ${ratio("empty", "floor")}`);
console.log(`Against the empty job: ${ratio("seconds", "empty")}`);
