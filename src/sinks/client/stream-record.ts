// A broker keeps a stream's place whatever becomes of the graph. So a few keys of the stored rows are kept here.
import { digestOf } from "../../base/digest.js";
import { messageOf } from "../../base/errors.js";
import { joinLocation } from "../../files/location.js";
import type { Entry } from "../../job/job.js";
import { errorFolderOf } from "../../rows/rejects/reject-log.js";
import { sourceTypeOf } from "../../sources/registry.js";
import type { ClientRun } from "./client-run.js";
import { EntryStore } from "./entry-store.js";
import { overlap } from "./saved-state.js";
import { areGone, areKeys, ROWS_ARE_GONE, stillHeld, type Witnesses } from "./witnesses.js";

const SAVE_EVERY_MS = 10_000;

export class StreamRecord {
  private readonly store: EntryStore<{ readonly witnesses: readonly string[] }>;
  private dueAt = 0;
  private isBroken = false;

  constructor(
    private readonly run: ClientRun,
    private readonly entry: Entry,
  ) {
    // Like the broker's name for the place, this one outlasts a change of the mapping.
    const turn = run.job.entries.filter(({ name }) => name === entry.name).indexOf(entry);
    const name = digestOf([run.job.nebula.space, entry.kind, entry.name, turn]);
    const folder = entry.checkpointPath ?? joinLocation(errorFolderOf(run.job), ".streams");
    this.store = new EntryStore(run, entry, folder, "stream", name);
  }

  /** Takes streams back to their start if the graph lacks their rows. It must precede all rows, which would hide that. */
  static async openAll(run: ClientRun, entries: readonly Entry[]): Promise<Map<Entry, StreamRecord>> {
    const records = new Map(entries.map((entry) => [entry, new StreamRecord(run, entry)]));
    for (const [entry, record] of records) {
      const { store } = record;
      await store.read(({ witnesses }) => areKeys(witnesses ?? null)).catch((error) => record.giveUp(error));
      if (await areGone(run, entry, store.content?.witnesses ?? [])) store.ignore(ROWS_ARE_GONE);
    }
    const stale = [...records.values()].filter(({ store }) => store.isIgnored);
    for (const entry of entries.filter((entry) => stale.some((record) => overlap(record.entry, entry)))) {
      const isRewound = await sourceTypeOf(entry.source).rewind?.({ ...run, entry, columns: [] }, entry.source);
      const fate = isRewound
        ? "starts again at its startingOffsets, with the messages that the broker still has"
        : "goes on without the messages that it has loaded before, as its startingOffsets is latest";
      run.emit({ kind: "warning", message: `${entry.kind} ${entry.name} ${fate}` });
    }
    for (const { store } of stale) await store.remove();
    return records;
  }

  /** Takes the keys from `newest`, if it is time to. */
  async save(newest: Witnesses, isLast = false): Promise<void> {
    if (this.isBroken || !(isLast || (Date.now() >= this.dueAt && newest.keys().length > 0))) return;
    const keys = newest.keys(this.store.content?.witnesses);
    newest.clear();
    if (keys.length === 0) return;
    this.store.content = { witnesses: await stillHeld(this.run, this.entry, keys) };
    await this.store.write(this.store.content).catch((error) => this.giveUp(error));
    this.dueAt = Date.now() + SAVE_EVERY_MS;
  }

  private giveUp(error: unknown): void {
    this.isBroken = true;
    const message = `${this.entry.kind} ${this.entry.name} cannot notice a cleared space: ${messageOf(error)}`;
    this.run.emit({ kind: "warning", message });
  }
}
