import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { packageFiles } from "../../src/sinks/sst/spark/shipment.js";
import { copyOf, expectedPairs, folderWith, GOLDEN, pairsIn, ROOT, runCli, startCli } from "../support/jobs.js";
import { run } from "./support/install.js";
import { scratchFolder } from "./support/server.js";
import { descendants, killExecutorDuring, LOCAL_CLUSTER, sparkEnvironment } from "./support/spark.js";

const STANDARD = path.join(ROOT, "scripts", "bench", "standard");
const ON_SPARK = ["-c", "job.conf", "--engine", "spark", "--master", LOCAL_CLUSTER];
let env: Record<string, string>;

beforeAll(async () => {
  env = { ...(await sparkEnvironment()), SOURCE_DATE_EPOCH: "1700000000" };
});

describe("the standard workload", () => {
  let folder: string;
  let expected: object;
  const manifestIn = (output) => JSON.parse(fs.readFileSync(path.join(output, "manifest.json"), "utf8"));

  async function runInto(args) {
    const output = folderWith();
    const result = await runCli(folder, [...args, "--set", `nebula.path.remote=${output}`], { env });
    expect(result.status, result.stderr).toBe(0);
    expect(await runCli(folder, ["verify", output])).toMatchObject({ status: 0 });
    return { manifest: manifestIn(output), names: fs.readdirSync(output, { recursive: true }).sort() };
  }

  beforeAll(async () => {
    folder = scratchFolder("standard");
    await run(process.execPath, [path.join(STANDARD, "make-data.mjs"), folder]);
    for (const name of ["job.conf", "space.json"]) fs.copyFileSync(path.join(STANDARD, name), path.join(folder, name));
    expect(await runCli(folder, ["-c", "job.conf"], { env })).toMatchObject({ status: 0 });
    const output = path.join(folder, "out");
    expected = { manifest: manifestIn(output), names: fs.readdirSync(output, { recursive: true }).sort() };
  });

  it("gives the files of one machine, byte for byte", async () => {
    expect(await runInto(ON_SPARK)).toEqual(expected);
  });

  it.each(["map", "reduce"])("still does when an executor is killed during the %s", async (kind) => {
    const over = new AbortController();
    onTestFinished(() => over.abort());
    // By then the executor holds the blocks of finished map tasks, which are lost with it.
    const killed = killExecutorDuring(kind, 3, over.signal);
    expect(await runInto(ON_SPARK)).toEqual(expected);
    over.abort();
    expect(await killed).toBe(true);
  });

  it("stops Spark at SIGTERM, and leaves no output", async () => {
    const output = path.join(folderWith(), "out");
    const { child, done } = startCli(folder, [...ON_SPARK, "--set", `nebula.path.remote=${output}`], { env });
    const isMapping = () => descendants().some(({ command }) => command.startsWith("nebula-bulk map "));
    while (child.exitCode === null && !isMapping()) await sleep(50);
    const started = descendants().map(({ pid }) => pid);
    child.kill("SIGTERM");
    expect(await done).toMatchObject({ status: 1, stderr: expect.stringContaining("Stopped by SIGTERM") });
    expect(fs.existsSync(output)).toBe(false);
    const isRunning = (pid) => fs.existsSync(`/proc/${pid}/exe`);
    await expect.poll(() => started.filter(isRunning), { timeout: 20_000 }).toEqual([]);
  });
});

it("runs under a plain spark-submit, from an archive that holds Node and the package", async () => {
  const source = path.join(GOLDEN, "ids-string");
  const folder = copyOf(source);
  const archive = path.join(folder, "nebula-bulk.tgz");
  const node = fs.realpathSync(process.execPath);
  // A checkout's node_modules is far larger than an installed package's, so only what a job of files loads is taken.
  const own = ["spark", ...Object.keys(packageFiles({ entries: [], nebula: {} }))];
  await run("tar", ["-I", "gzip -1", "-cf", archive, "-C", ROOT, ...own, "-C", path.dirname(node), "node"]);
  // This is how YARN and Kubernetes lay out the driver's folder in cluster mode.
  fs.mkdirSync(path.join(folder, "nebula-bulk"));
  await run("tar", ["-xf", archive, "-C", path.join(folder, "nebula-bulk")]);
  fs.copyFileSync(path.join(ROOT, "spark", "driver.py"), path.join(folder, "driver.py"));

  const options = ["--master", LOCAL_CLUSTER, "--archives", `${archive}#nebula-bulk`];
  const submit = path.join(env.SPARK_HOME, "bin", "spark-submit");
  const printed = await run(submit, [...options, "driver.py", "-c", "job.conf"], { cwd: folder, env });
  expect(printed).toContain("Running on Spark as app-");
  expect(await pairsIn(path.join(folder, "out"))).toEqual(expectedPairs(source));
});

it("says why Spark did not start", async () => {
  const folder = copyOf(path.join(GOLDEN, "ids-int"));
  const { status, stderr } = await runCli(folder, ON_SPARK.with(-1, "nowhere"), { env });
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/Spark did not start.*Master must/s) });
});
