import { RunError } from "../base/errors.js";
import { backOff } from "../base/retry.js";
import { quoteName } from "../space/quote.js";
import type { Index } from "../space/space.js";
import type { Cluster } from "./cluster.js";
import type { Value } from "./graph-service.js";

// The server's long-running jobs in the current space.

export interface AdminJob {
  readonly id: number;
  /** Such as INGEST, DOWNLOAD or STATS. */
  readonly command: string;
  readonly status: string;
}

const textOf = (value: Value | undefined): string => value?.sVal ?? value?.iVal?.toString() ?? "";

export const isUnfinished = (status: string): boolean => status === "QUEUE" || status === "RUNNING";

/** metad forgets a job after a week. */
export async function listJobs({ graph }: Cluster): Promise<AdminJob[]> {
  const { rows } = await graph.execute("SHOW JOBS");
  return rows.map(([id, command, status]) => ({
    id: Number(textOf(id)),
    command: textOf(command),
    status: textOf(status),
  }));
}

/** Submits a job, follows it to its end and gives its id. `advice` ends the message if it fails. */
export async function runJob(cluster: Cluster, statement: string, advice = ""): Promise<number> {
  const id = Number((await cluster.graph.execute(statement)).rows[0]?.[0]?.iVal);
  if (Number.isNaN(id)) throw new RunError(`graphd gave no job id for ${statement}`);
  const failure = await followJob(cluster, id);
  if (failure !== undefined) throw new RunError(`${statement} (job ${id}) ${failure}. ${advice}`.trim());
  return id;
}

/** Waits for a job to end. Gives undefined if all of it finished, or else what went wrong. */
export async function followJob(
  { graph, signal }: Pick<Cluster, "graph" | "signal">,
  id: number,
): Promise<string | undefined> {
  for (let attempt = 0; ; attempt++) {
    // The first row is the job and the others are its tasks, but for a last row of totals in newer versions.
    const [job = [], ...tasks] = (await graph.execute(`SHOW JOB ${id}`)).rows;
    if (isUnfinished(textOf(job[2]))) {
      // So the end is noticed at most 20 ms and 2% of the job's time late.
      await backOff(attempt, { signal, firstMs: 20, growth: 1.02 });
      continue;
    }
    const outcome = (row: readonly Value[]) => [textOf(row[2]), textOf(row[5])].filter(Boolean).join(" with ");
    const failed = tasks.filter((task) => task[0]?.iVal !== undefined && textOf(task[2]) !== "FINISHED");
    if (textOf(job[2]) === "FINISHED" && failed.length === 0) return undefined;
    return [`ended as ${outcome(job)}`, ...failed.map((task) => `on ${textOf(task[1])} ${outcome(task)}`)].join("; ");
  }
}

export async function rebuildIndexes(cluster: Cluster, indexes: readonly Index[]): Promise<void> {
  for (const kind of ["tag", "edge"]) {
    const names = indexes.filter((index) => index.on === kind).map((index) => index.name);
    if (names.length === 0) continue;
    cluster.emit({ kind: "info", message: `Rebuilding ${names.join(", ")}` });
    const statement = `REBUILD ${kind.toUpperCase()} INDEX ${names.map(quoteName).join(", ")}`;
    await runJob(cluster, statement, "LOOKUP misses rows until that statement succeeds.");
  }
}
