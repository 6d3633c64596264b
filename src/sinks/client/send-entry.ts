import type { Entry } from "../../job/job.js";
import { removesRows } from "../../job/write-modes.js";
import type { EntryReader } from "../../sources/entry-reader.js";
import type { Progress } from "./checkpoint.js";
import { addTo, type ClientRun, emptyTally, type Tally } from "./client-run.js";
import { Delivery, type OnStored } from "./delivery.js";
import { HighestMark } from "./highest-mark.js";
import type { Lanes } from "./lanes.js";
import type { Rendering } from "./rendering.js";
import type { SavedState } from "./saved-state.js";
import { withEndpoints } from "./sent-endpoints.js";
import { showsSpelling } from "./source-floors.js";
import type { StreamRecord } from "./stream-record.js";
import { Witnesses } from "./witnesses.js";

export interface EntryWork extends SavedState {
  readonly rendering: Rendering;
  readonly reader: EntryReader;
  readonly lanes: Lanes;
  readonly record?: StreamRecord;
  /** Called before the first row is sent, unless the entry resumes. */
  beforeStart?(): Promise<void>;
}

function warnOfUnplaced({ emit }: ClientRun, { kind, name, watermark }: Entry, rows: number, holdsMark = false): void {
  if (rows === 0) return;
  const fault = `${watermark?.column} holds no number, and no time before the run began, in ${rows} rows`;
  const others = holdsMark ? ". The mark stays where it is, so that the feed's later changes still follow them" : "";
  emit({ kind: "warning", message: `${kind} ${name}: ${fault}, so every run loads them${others}` });
}

/** Sends an entry's rows, from its checkpoint and its watermark on. */
export async function sendEntry(run: ClientRun, work: EntryWork): Promise<Tally> {
  const { rendering, reader, lanes, checkpoint, watermark, record } = work;
  const { entry } = rendering;
  await run.beginWriting();
  watermark?.announce();
  const earlier = await checkpoint?.resume(reader.orderFingerprint);
  if (earlier === undefined) await work.beforeStart?.();

  const tally = { ...emptyTally(), ...earlier?.tally };
  run.ledger.follow(entry, tally);
  const highest = new HighestMark(run.startSeconds);
  for (const saved of [watermark?.store.content, earlier]) highest.add(saved?.mark);
  const witnesses = new Witnesses(rendering.form);
  const keys = () => witnesses.keys(earlier?.witnesses ?? watermark?.store.content?.witnesses);
  // Backwards, since in a source that is in order each row would push out a witness.
  const onStored: OnStored = (rows, { start, end }) => {
    for (let row = end - 1; row >= start; row--) {
      highest.add(rows.marks[row]);
      witnesses.add(rows, row);
    }
  };
  let unplaced = 0;
  // Every run sends a row that has no mark. In a feed, it would undo its key's later rows unless they were sent too.
  const isOrdered = entry.feed !== undefined && removesRows(entry);
  let holdsMark = earlier?.holdsMark;
  const note = (place: Pick<Progress, "next" | "isComplete">): void =>
    checkpoint?.note({ ...place, tally: { ...tally }, mark: highest.value, witnesses: keys(), holdsMark });
  try {
    if (!earlier?.isComplete) {
      const settings = { ...rendering.readSettings(watermark?.rule), from: earlier?.next };
      const pieces = withEndpoints(run, entry, settings, (own) => reader.read(own));
      await new Delivery(run, lanes, rendering, (checkpoint ?? record) && onStored).deliver(
        pieces,
        async (piece, more) => {
          addTo(tally, more);
          unplaced += piece.result.unplaced;
          if (isOrdered && piece.result.unmarked > 0) holdsMark = true;
          note({ next: piece.next, isComplete: false });
          if (piece.acknowledge !== undefined && more.rejected > 0) await run.rejects.sync();
          if (piece.acknowledge !== undefined) run.ledger.judgeStream();
          await record?.save(witnesses);
          await piece.acknowledge?.();
          run.emit({ kind: "progress", stage: `sending ${entry.kind} ${entry.name}`, ...piece.progress });
        },
      );
    }
    note({ isComplete: true });
  } finally {
    await checkpoint?.flush();
  }
  run.signal.throwIfAborted();
  await run.rejects.sync();
  await record?.save(witnesses, true);
  const needsAllRows = watermark !== undefined && showsSpelling(await reader.habits?.());
  if (!holdsMark) await run.ledger.unlessInDoubt(() => watermark?.advance(highest.value, keys(), needsAllRows));
  warnOfUnplaced(run, entry, unplaced + highest.ahead, holdsMark);
  return tally;
}
