import { HookFailed, messageOf } from "../base/errors.js";
import type { RunContext } from "../base/events.js";
import type { Moment } from "../cluster/hooks.js";
import { hookEffects } from "../job/hook-effects.js";
import type { Job } from "../job/job.js";
import type { LoadOptions } from "../load/load-types.js";

/**
 * The hooks that a command runs. They surround the job's changes to the cluster, so that each runs once even where
 * `load` is a command of its own, and they are left out for a part of the job: `before` may well clear the space.
 */
export function momentsOf(
  { entries, nebula: { hooks } }: Job,
  command: "run" | "load" | "run and load" | "part",
  { emit }: RunContext,
): Moment[] {
  const [sends, writes] = (["client", "sst"] as const).map((kind) => entries.some(({ sink }) => sink === kind));
  const isLeftOut = {
    part: { before: true, after: true },
    run: { before: writes && !sends, after: writes },
    load: { before: writes && sends, after: false },
    "run and load": { before: false, after: false },
  }[command];
  const why = {
    part: "this is only a part of the job",
    run: "nebula-bulk load does that",
    load: "they belong to the run that sends the job's client entries",
    "run and load": "",
  }[command];
  return (["before", "after"] as const).filter((moment) => {
    if (!hooks?.[moment].length) return false;
    const message = `nebula.hooks.${moment} are not run, as ${why}`;
    if (isLeftOut[moment]) emit({ kind: command === "part" ? "warning" : "info", message });
    return !isLeftOut[moment];
  });
}

/** Rows that the hooks clear need no consent to be overwritten. */
export function consentAfterHooks(job: Job, moments: readonly Moment[], options: LoadOptions): LoadOptions {
  const cleared = { allowReload: true, isCleared: true };
  return moments.includes("before") && hookEffects(job).empties ? { ...options, ...cleared } : options;
}

/** `work` calls `before` as late as it can, with the checks that are left. Only its first call counts. */
export async function aroundHooks<T>(
  job: Job,
  moments: readonly Moment[],
  context: RunContext,
  work: (before: (check?: () => Promise<void>) => Promise<void>) => Promise<T>,
): Promise<T> {
  async function runAt(moment: Moment, signal: AbortSignal): Promise<void> {
    if (moments.includes(moment))
      await (await import("../cluster/hooks.js")).runHooks(job, moment, { ...context, signal });
  }
  let isDue = moments.includes("before");
  const result = await work(async (check) => {
    if (!isDue) return;
    isDue = false;
    await check?.();
    await runAt("before", context.signal);
  });
  // A stream ends well by being told to stop.
  const signal = context.signal.aborted ? new AbortController().signal : context.signal;
  await runAt("after", signal).catch((cause: unknown) => {
    signal.throwIfAborted();
    throw new HookFailed(`The rows arrived, but nebula.hooks.after did not finish: ${messageOf(cause)}`, { cause });
  });
  return result;
}
