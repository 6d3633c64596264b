import { makePrivateFolder } from "../../../files/private-folder.js";
import { Pool } from "../../../native/pool.js";
import { surveyPart } from "./executor/map-tasks.js";
import { openTaskRun } from "./executor/task-run.js";
import type { Part, PartReport, Shared } from "./tasks.js";

/**
 * Surveys parts on one thread here until Spark has started, which takes seconds during which this machine is mostly
 * idle. It stops at the first reject or failure, and leaves those for Spark to meet.
 */
export async function surveyMeanwhile(
  starting: Promise<unknown>,
  { shared, parts, folder }: { shared: Shared; parts: readonly Part[]; folder: string },
): Promise<Map<Part, PartReport>> {
  await makePrivateFolder(folder);
  const run = openTaskRun(shared, { folder, pool: new Pool(1), send() {}, nextBatch: async () => undefined });
  const reports = new Map<Part, PartReport>();
  let isOver = false;
  async function survey(): Promise<void> {
    for (const part of parts) {
      const report = isOver ? undefined : await surveyPart(run, part);
      if (isOver || report === undefined || report.tally.rejected > 0) return;
      reports.set(part, report);
    }
  }
  const surveying = survey().catch(() => {});
  await starting.catch(() => {});
  isOver = true;
  run.pool.close();
  await surveying;
  return reports;
}
