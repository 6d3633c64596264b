import { randomBytes } from "node:crypto";
import { createReadStream } from "node:fs";
import fs from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { awaitedLater } from "../../base/concurrency.js";
import { RunError } from "../../base/errors.js";
import { DEFAULT_ERROR_OUTPUT } from "../../dialects/exchange/read-nebula.js";
import { localStore } from "../../files/local-store.js";
import { isUrl, joinLocation } from "../../files/location.js";
import { availableFolder, makePrivateFolder, ownFolder, PRIVATE_FILE } from "../../files/private-folder.js";
import { storeFor } from "../../files/store-for.js";
import { writing } from "../../files/writing.js";
import type { Entry, Job } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import { describeReject, type RejectedRow } from "../../sources/rejected-row.js";
import { Rejects } from "../../sources/rejects.js";

export const REJECTS_FORMAT = 1;
const EXAMPLES = 10;
/** So many rows at once are spelled and written while the caller goes on, a few such floods at a time. */
const FLOODS = { leastRows: 1000, underWay: 3 };

/** One line of a reject file. */
export interface RejectRecord extends RejectedRow {
  readonly format: typeof REJECTS_FORMAT;
  readonly space: string;
  /** The entry's job key, such as `tags.0`. */
  readonly entry: string;
  readonly kind: Entry["kind"];
  readonly name: string;
}

/** How far a log had come, so that a resumed run can take its rows over. */
export interface RejectMark {
  readonly path: string;
  readonly bytes: number;
  readonly count: number;
  readonly examples: readonly string[];
}

export class TooManyRejects extends RunError {}

/** `nebula.error.output`, or this user's own folder beside it if another user has that one. */
export function errorFolderOf({ nebula: { error } }: Job): string {
  return error.output === DEFAULT_ERROR_OUTPUT ? ownFolder(error.output) : availableFolder(error.output);
}

/** A run's rejected rows, as JSON lines in a folder of their own, so that no run overwrites another's. */
export class RejectLog {
  readonly examples: string[] = [];
  count = 0;
  private readonly run = `${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}-${randomBytes(4).toString("hex")}`;
  private readonly countsByEntry = new Map<string, number>();
  private folder: string;
  private file?: fs.FileHandle;
  private bytes = 0;
  private writes = Promise.resolve();
  private readonly floods: Promise<void>[] = [];

  constructor(private readonly job: Job) {
    this.folder = errorFolderOf(job);
  }

  get location(): string {
    return joinLocation(this.folder, this.run, "rejects.jsonl");
  }

  /** Where the rows are written first. */
  private get path(): string {
    if (!isUrl(this.folder)) return this.location;
    return path.join(this.job.nebula.scratch ?? tmpdir(), `rejects-${this.run}.jsonl`);
  }

  /** Keeps the rows, and then fails if they are more than the job allows. Only `sync` proves them written. */
  async add(
    { key, kind, name }: Pick<Entry, "key" | "kind" | "name">,
    given: Rejects | readonly RejectedRow[],
  ): Promise<void> {
    if (given.length === 0) return;
    const rows = given instanceof Rejects ? given : Rejects.of(given);
    const { space, error } = this.job.nebula;
    const about = { format: REJECTS_FORMAT, space, entry: key, kind, name } as const;
    this.count += rows.length;
    this.countsByEntry.set(key, this.countOf({ key }) + rows.length);
    this.examples.push(...rows.rows(EXAMPLES - this.examples.length).map(describeReject));
    const isAllowed = this.count <= (error.max ?? Number.POSITIVE_INFINITY);
    const written = awaitedLater(this.append(awaitedLater(rows.spend(about))));
    const isFlood = given instanceof Rejects && given.length >= FLOODS.leastRows && this.file !== undefined;
    if (!isAllowed || !isFlood) await written;
    else if (this.floods.push(written) > FLOODS.underWay) await this.floods.shift();
    if (isAllowed) return;
    throw this.tooMany(`More rows were rejected than the ${error.max}`);
  }

  /** Without those that were carried over. */
  countOf({ key }: Pick<Entry, "key">): number {
    return this.countsByEntry.get(key) ?? 0;
  }

  tooMany(finding: string): TooManyRejects {
    return new TooManyRejects(
      `${finding} that nebula.error.max allows. They are in ${this.location}, ` +
        `and the first are:\n  ${this.examples.join("\n  ")}`,
    );
  }

  /** Makes all that has been added durable where the job wants it. */
  async sync(): Promise<RejectMark> {
    const mark = await this.inTurn(async () => {
      await this.file?.sync();
      return { path: this.path, bytes: this.bytes, count: this.count, examples: [...this.examples] };
    });
    if (this.file !== undefined && this.path !== this.location) {
      await (await storeFor(this.location, this.job)).upload(this.path, this.location, { isPrivate: true });
    }
    return mark;
  }

  static async canCarryOver(mark: RejectMark): Promise<boolean> {
    return mark.bytes === 0 || ((await localStore.stat(mark.path))?.size ?? 0) >= mark.bytes;
  }

  /** Starts with the rows that an interrupted run had rejected up to `mark`. */
  async carryOver(mark: RejectMark): Promise<void> {
    if (mark.bytes === 0) return;
    for await (const bytes of createReadStream(mark.path, { end: mark.bytes - 1 })) await this.append([bytes]);
    this.count += mark.count;
    this.examples.push(...mark.examples);
  }

  async close(): Promise<void> {
    try {
      await this.sync();
      if (this.path !== this.location) await localStore.remove(this.path);
    } finally {
      await this.file?.close();
      this.file = undefined;
    }
  }

  private append(parts: readonly Uint8Array[] | Promise<readonly Uint8Array[]>): Promise<void> {
    return this.inTurn(async () => {
      if (this.file === undefined) {
        // Another user's run may have made the folder since this one began.
        this.folder = errorFolderOf(this.job);
        const parent = path.dirname(this.path);
        await (isUrl(this.folder) ? fs.mkdir(parent, { recursive: true }) : makePrivateFolder(parent));
        this.file = await fs.open(this.path, "ax", PRIVATE_FILE);
      }
      for (const bytes of await parts) {
        await this.file.appendFile(bytes);
        this.bytes += bytes.length;
        // Left to the collector, a flood of them has it walk the whole heap many times a second.
        addon().release(bytes);
      }
    });
  }

  /** After one failure, every later turn fails too: no caller may believe that its rows were kept. */
  private inTurn<T>(action: () => Promise<T>): Promise<T> {
    const turn = this.writes.then(() => writing(this.path, action));
    this.writes = turn.then(() => {});
    this.writes.catch(() => {});
    return turn;
  }
}
