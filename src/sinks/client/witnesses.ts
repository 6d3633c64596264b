// CLEAR SPACE changes no id, and graphd shows none for a tag. So saved state names a few of the rows that it says are
// stored, and holds only while the graph has them.
import type { RunContext } from "../../base/events.js";
import type { Entry, Job } from "../../job/job.js";
import { onlyRemoves } from "../../job/write-modes.js";
import type { LaneRows } from "../../native/ngql-types.js";
import type { Target } from "../../space/space.js";
import { heldKeysIn } from "./held-keys.js";
import { Sender } from "./sender.js";
import type { StatementForm } from "./statement-form.js";

export const WITNESSES = 16;
export const ROWS_ARE_GONE = "rows that it speaks of are not in the graph";

const TEXT = String.raw`"(?:[^"\\]|\\.)*"`;
const VID = String.raw`(?:-?\d+|toInteger\("-\d+"\)|uuid\(${TEXT}\)|${TEXT})`;
const KEY = new RegExp(String.raw`^${VID}(?:->${VID}(?:@-?\d+)?)?$`, "s");

type Asker = RunContext & { readonly job: Job; readonly target: Target };

/** What a file holds goes into a statement, so it must be keys and nothing else. Older files have none. */
export function areKeys(keys: unknown): boolean {
  return keys === undefined || (Array.isArray(keys) && keys.every((key) => typeof key === "string" && KEY.test(key)));
}

/** The keys of the newest rows, which a TTL spares and an old backup lacks. Without a watermark, any will do. */
export class Witnesses {
  private readonly ranks = new Map<string, number>();
  private bar = -Infinity;

  constructor(private readonly form: StatementForm) {}

  add(rows: LaneRows, row: number): void {
    if (this.form.removes(rows, row)) {
      if (this.ranks.size > 0 && this.ranks.delete(this.form.keyOf(rows, row))) this.bar = -Infinity;
      return;
    }
    const mark = rows.marks[row] ?? rows.keyHashes[row] ?? 0;
    const rank = Number.isNaN(mark) ? -Number.MAX_VALUE : mark;
    if (rank <= this.bar) return;
    const key = this.form.keyOf(rows, row);
    this.ranks.set(key, Math.max(rank, this.ranks.get(key) ?? rank));
    if (this.ranks.size <= WITNESSES) return;
    const [lowest, bar] = [...this.ranks].reduce((a, b) => (b[1] < a[1] ? b : a));
    this.ranks.delete(lowest);
    this.bar = bar;
  }

  clear(): void {
    this.ranks.clear();
    this.bar = -Infinity;
  }

  /** Filled up with those of an earlier run. */
  keys(earlier: readonly string[] = []): string[] {
    const newestFirst = [...this.ranks].sort((a, b) => b[1] - a[1]).map(([key]) => key);
    return [...new Set([...newestFirst, ...earlier])].slice(0, WITNESSES);
  }
}

/** Deleted rows are no evidence: they are absent from a cleared space too. */
export async function stillHeld(run: Asker, entry: Entry, keys: readonly string[]): Promise<string[]> {
  if (keys.length === 0 || onlyRemoves(entry)) return [];
  const sender = new Sender({ ...run, nebula: run.job.nebula });
  const held = await heldKeysIn(run.target)(sender, entry, keys).finally(() => sender.close());
  return keys.filter((key) => held?.has(key) ?? true);
}

/** Users delete rows too, and sending everything again would bring those back, so a few that are missing do not count. */
export async function areGone(run: Asker, entry: Entry, keys: readonly string[]): Promise<boolean> {
  if (keys.length === 0 || onlyRemoves(entry)) return false;
  return 2 * (await stillHeld(run, entry, keys)).length <= keys.length;
}
