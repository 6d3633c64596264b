import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { lightJvm, pythonEnvironment, run } from "./install.js";
import { loopback, scratchFolder } from "./server.js";

/** Installs PyPI's pyspark, which is a whole Spark. Gives its home, and the Python that can import it. */
export async function installSpark(version = "3.5.10") {
  const environment = await pythonEnvironment("pyspark", [`pyspark==${version}`]);
  const python = join(environment, "bin", "python");
  const packages = await run(python, ["-c", "import sysconfig; print(sysconfig.get_path('purelib'))"]);
  return { home: join(packages.trim(), "pyspark"), python };
}

export const LOCAL_CLUSTER = "local-cluster[2,1,2048]";

/** The environment in which spark-submit keeps to loopback, and its workers to a scratch folder. */
export async function sparkEnvironment({ hasLightJvms = true } = {}) {
  const { home, python } = await installSpark();
  const folder = scratchFolder("spark");
  for (const name of ["bin", "jars", "python"]) symlinkSync(join(home, name), join(folder, name));
  const jvm = [...lightJvm(0).slice(1), `-Dderby.stream.error.file=${join(folder, "derby.log")}`].join(" ");
  const defaults = {
    "spark.ui.enabled": false,
    "spark.driver.bindAddress": loopback,
    "spark.driver.host": loopback,
    "spark.local.dir": folder,
    ...(hasLightJvms && { "spark.driver.defaultJavaOptions": jvm, "spark.executor.defaultJavaOptions": jvm }),
    "spark.sql.shuffle.partitions": 2,
  };
  const lines = Object.entries(defaults).map(([name, value]) => `${name} ${value}\n`);
  writeFileSync(join(folder, "spark-defaults.conf"), lines.join(""));
  return {
    SPARK_HOME: folder,
    SPARK_CONF_DIR: folder,
    SPARK_LOCAL_IP: loopback,
    SPARK_LOCAL_HOSTNAME: loopback,
    // Only a Spark built from source can tell, and `local-cluster` asks.
    SPARK_SCALA_VERSION: "2.12",
    PYSPARK_PYTHON: python,
  };
}

/** This process's descendants, each with its command line and its ancestors, nearest first. */
export function descendants() {
  const all = new Map<number, { pid: number; parent: number; command: string }>();
  for (const pid of readdirSync("/proc").map(Number).filter(Boolean)) {
    try {
      const parent = Number(/PPid:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);
      all.set(pid, { pid, parent, command: "" });
    } catch {
      // It has just ended.
    }
  }
  const ancestorsOf = (pid) =>
    all.has(pid) && pid !== process.pid ? [all.get(pid), ...ancestorsOf(all.get(pid).parent)] : [];
  const ours = [...all.values()].filter(({ pid }) => ancestorsOf(pid).at(-1)?.parent === process.pid);
  for (const one of ours) {
    try {
      one.command = readFileSync(`/proc/${one.pid}/cmdline`, "utf8").replaceAll("\0", " ").trim();
    } catch {
      // So has this one.
    }
  }
  return ours.map((one) => ({ ...one, ancestors: ancestorsOf(one.parent) }));
}

/** Kills one of our executors while it runs a task of this kind, once `tasksBefore` such tasks have been seen. */
export async function killExecutorDuring(kind: string, tasksBefore: number, signal: AbortSignal) {
  const seen = new Set<string>();
  while (!signal.aborted) {
    for (const { command, ancestors } of descendants()) {
      if (!command.startsWith(`nebula-bulk ${kind} `) || seen.add(command).size <= tasksBefore) continue;
      const executor = ancestors.find((one) => one.command.includes("CoarseGrainedExecutorBackend"));
      if (executor !== undefined) return process.kill(executor.pid, "SIGKILL");
    }
    // A small task lasts a few hundredths of a second.
    await sleep(2);
  }
  return false;
}
