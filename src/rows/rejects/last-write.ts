// A run without rejects leaves no folder, so nothing else would tell a replay that its rows are out of date.

import { digestOf } from "../../base/digest.js";
import { messageOf } from "../../base/errors.js";
import type { RunContext } from "../../base/events.js";
import { jsonMembers } from "../../base/json.js";
import { baseName, joinLocation, parentLocation } from "../../files/location.js";
import { userId } from "../../files/private-folder.js";
import { readWhole } from "../../files/read-whole.js";
import { storeFor } from "../../files/store-for.js";
import type { Job } from "../../job/job.js";
import { errorFolderOf, type RejectLog } from "./reject-log.js";

export interface LastWrite {
  /** The name of the run's folder among the rejects, whether or not it needed one. */
  readonly run?: string;
  /** In milliseconds since 1970. */
  readonly at: number;
}

type Writer = Pick<RunContext, "emit"> & { readonly job: Job; readonly rejects: RejectLog };

const prefixOf = ({ nebula }: Job): string => `.last-write-${digestOf(nebula.space)}-`;

export const runOf = (rejectFile: string): string => baseName(parentLocation(rejectFile));

const parse = (text: string): LastWrite => ({ at: Infinity, ...jsonMembers(text) });

/** Each user's last run that wrote to the job's space, of the runs that keep their rejects in `folder`. */
export async function lastWritesIn(folder: string, job: Job): Promise<LastWrite[]> {
  const store = await storeFor(folder, job);
  const notes = (await store.list(folder)).filter(({ location }) => baseName(location).startsWith(prefixOf(job)));
  return Promise.all(notes.map(async ({ location }) => parse((await readWhole(store, location)).toString())));
}

/** `needless` where no other run has rejects that this one could put out of date. */
async function note({ job, rejects, emit }: Writer, wasAbsent: boolean): Promise<"noted" | "needless" | "failed"> {
  const [folder, run] = [errorFolderOf(job), runOf(rejects.location)];
  try {
    const store = await storeFor(folder, job);
    if ((await store.stat(folder)) === undefined) return "needless";
    if (wasAbsent && (await store.list(folder)).every(({ location }) => baseName(location) === run)) return "needless";
    const content = { format: 1, run, at: Date.now() };
    await store.write(joinLocation(folder, `${prefixOf(job)}${userId()}.json`), `${JSON.stringify(content)}\n`);
    return "noted";
  } catch (error) {
    emit({ kind: "warning", message: `-r on ${folder} will not know that this run has written: ${messageOf(error)}` });
    return "failed";
  }
}

/** Beside the rejects of a run that failed before it wrote, which are then no sign of newer rows. */
export const idleMarkOf = (rejectFile: string): string => joinLocation(parentLocation(rejectFile), ".wrote-nothing");

/**
 * `work` calls `begin` before it writes. The run is noted then, in case it is killed, and at its end, for the rejects of
 * runs that came in between.
 */
export async function notingWrite<T>(run: Writer, work: (begin: () => Promise<unknown>) => Promise<T>): Promise<T> {
  let begun: ReturnType<typeof note> | undefined;
  try {
    return await work(() => (begun ??= note(run, false)));
  } catch (error) {
    const mark = idleMarkOf(run.rejects.location);
    const leaveMark = async () =>
      run.rejects.sync().then(async () => (await storeFor(mark, run.job)).write(mark, "", { isPrivate: true }));
    if (begun === undefined && run.rejects.count > 0) await leaveMark().catch(() => {});
    throw error;
  } finally {
    const before = await begun;
    if (before !== undefined && before !== "failed") await note(run, before === "needless");
  }
}
