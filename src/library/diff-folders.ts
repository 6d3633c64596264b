import { JobError } from "../base/errors.js";
import type { DiffSummary } from "../output/diff/diff-types.js";
import { type RunOptions, threadsFor } from "../run/run-options.js";
import { knownOptions, type OptionKinds } from "./check-options.js";

export interface DiffOptions extends Pick<RunOptions, "threads" | "signal" | "onEvent"> {
  /** The folder for the diff. */
  readonly out: string;
  /** Lets it delete over a fifth of a tag's or an edge type's rows. */
  readonly allowDeletes?: boolean;
}

const DIFF_OPTIONS: OptionKinds<DiffOptions> = {
  out: "text",
  allowDeletes: "true or false",
  threads: "a number",
  signal: "an AbortSignal",
  onEvent: "a function",
};

/** Writes the changes between two output folders as a third, which a space that holds the older one can load. */
export async function diffFolders(older: string, newer: string, given: DiffOptions): Promise<DiffSummary> {
  const { out, allowDeletes, signal, onEvent, ...others } = knownOptions("diffFolders", given, DIFF_OPTIONS);
  if (!older || !newer || !out) throw new JobError("diffFolders takes the old folder, the new one, and the option out");
  const threads = threadsFor(others);
  const { diffOutputs } = await import("../output/diff/diff-outputs.js");
  const context = { signal: signal ?? new AbortController().signal, emit: onEvent ?? (() => {}) };
  return diffOutputs(older, newer, { out, allowDeletes, threads, ...context });
}
