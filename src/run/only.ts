import { JobError } from "../base/errors.js";
import { suggest } from "../base/nearest.js";
import { endpointTags } from "../job/endpoint-tags.js";
import type { Entry, Job } from "../job/job.js";
import { overlap } from "../sinks/client/saved-state.js";
import { sourceTypeOf } from "../sources/registry.js";

const groupOf = ({ source }: Entry): string | undefined => sourceTypeOf(source).groupOf?.(source);

/** Why `kept` must not run without `left`, if so. */
function tieBetween(kept: Entry, left: Entry, isLoaded: boolean): string | undefined {
  const group = groupOf(kept);
  if (group !== undefined && group === groupOf(left))
    return `they share the group ${group}, whose offsets would move past messages that ${left.name} has not had`;
  if (kept.checkpointPath !== undefined && left.checkpointPath !== undefined && overlap(kept, left))
    return "one of them deletes vertices, and their checkpoints hold only if they run in order";
  if (left.kind !== "tag" || !endpointTags([kept]).includes(left.name)) return undefined;
  if (left.ifNotExists && endpointTags([kept], "create").includes(left.name))
    return "ifNotExists would later keep the empty vertices that ifMissing creates";
  if (kept.sink === "sst" && !isLoaded)
    return "ifMissing would take the tag's vertices for missing. With --load, it goes by those in the space";
  return undefined;
}

/**
 * The job with only the entries of these tags and edge types. All entries of a type stay together, each as the whole job
 * has it, so their order, row ranks, checkpoints and watermarks are the same. `isLoaded` if the run loads its files.
 */
export function withOnly(job: Job, names: readonly string[], isLoaded: boolean): Job {
  const known = [...new Set(job.entries.map(({ name }) => name))];
  if (names.length === 0) throw new JobError("--only (only) needs the name of a tag or edge type");
  const unknown = names.filter((name) => !known.includes(name));
  const entries = job.entries.filter(({ name }) => names.includes(name));
  const others = job.entries.filter(({ name }) => !names.includes(name));
  const ties = entries.flatMap((kept) =>
    others.flatMap((left) => {
      const why = tieBetween(kept, left, isLoaded);
      return why ? `--only must name ${left.kind} ${left.name} along with ${kept.kind} ${kept.name}, as ${why}.` : [];
    }),
  );
  const messages = [
    ...unknown.map((name) => `--only names "${name}", and the job has no such entry: ${suggest(name, known)}`),
    ...new Set(ties),
  ];
  if (messages.length > 0) throw new JobError(messages.map((message) => ({ message })));
  return others.length === 0 ? job : { ...job, entries, nebula: { ...job.nebula, hooks: undefined } };
}
