import fs from "node:fs/promises";
import { mapLimited } from "../../base/concurrency.js";
import { JobError, RunError } from "../../base/errors.js";
import type { RunContext } from "../../base/events.js";
import { jsonMembers } from "../../base/json.js";
import { isDraft, setAsideOf } from "../../files/drafts.js";
import type { FileStore } from "../../files/file-store.js";
import { baseName, joinLocation } from "../../files/location.js";
import { readWhole } from "../../files/read-whole.js";
import { syncToDisk, writing } from "../../files/writing.js";
import { findManifest, MANIFEST_NAME, type Manifest, RECEIPTS_NAME, SST_PATH } from "./manifest.js";

/** Lists our files, old and new, while one output is being exchanged for another. */
const EXCHANGE_NAME = ".nebula-bulk-commit.json";
/** Remote stores cannot make an empty folder, and DOWNLOAD wants one for every partition. */
const PLACEHOLDER = "_EMPTY";
const AT_ONCE = 8;
const OUR_TABLE = /^\d+\/\d+-[a-z]+-\d{4,}-[0-9a-f]{8}\.sst$/;

interface Exchange {
  readonly format: number;
  readonly files: readonly string[];
  /** Tables are being uploaded whose names are not known yet, so every one that is named as ours counts as listed. */
  readonly hasUploads?: boolean;
}

/** The paths of all that is in the folder itself and in its partitions' folders. */
async function listContents(folder: string, store: FileStore): Promise<string[]> {
  const children = await store.list(folder);
  const partitions = children.filter((child) => child.isFolder && /^\d+$/.test(baseName(child.location)));
  const lists = await mapLimited(partitions, AT_ONCE, async ({ location }) =>
    (await store.list(location)).map((file) => `${baseName(location)}/${baseName(file.location)}`),
  );
  return children.map((child) => baseName(child.location)).concat(lists.flat());
}

const isTable = (file: string): boolean => file.includes("/") && file.endsWith(".sst");

/** The paths of all `<partition>/*.sst` files, which INGEST would load. */
export async function listTables(folder: string, store: FileStore): Promise<string[]> {
  return (await listContents(folder, store)).filter(isTable);
}

/**
 * The folder that users load from. Replacing its manifest is the one step at which an output takes another's place:
 * new files have new names, and whichever set the manifest does not list is removed, by this run or by the next.
 */
export class OutputFolder {
  private hasUploads = false;

  constructor(
    readonly location: string,
    private readonly store: FileStore,
  ) {}

  private at(name: string): string {
    return joinLocation(this.location, name);
  }

  /** Tidies up after an interrupted commit, and refuses a folder with SST files that are not ours to replace. */
  async prepare(): Promise<void> {
    await this.endExchange();
    const ours = new Set(await this.listedFiles());
    const contents = await listContents(this.location, this.store);
    await mapLimited(contents.filter(isDraft), AT_ONCE, (draft) => this.store.remove(this.at(draft)));
    const foreign = contents.filter((file) => isTable(file) && !ours.has(file));
    if (foreign.length === 0) return;
    throw new JobError(
      `${this.location} holds SST files that nebula-bulk did not write (${foreign.length}, such as ${foreign[0]}). ` +
        "They would be ingested along with the new ones: move them away, or choose another nebula.path.remote",
    );
  }

  /** From now on others may upload tables here. Those that no manifest comes to list are removed. */
  async allowUploads(): Promise<void> {
    this.hasUploads = true;
    await this.beginExchange([]);
  }

  async withdrawUploads(): Promise<void> {
    if (this.hasUploads) await this.endExchange();
  }

  /** `staged` gives the local file for each of the manifest's paths, unless it has been uploaded. */
  async commit(manifest: Manifest, staged: ReadonlyMap<string, string>, context: RunContext): Promise<void> {
    const earlier = await findManifest(this.location, this.store);
    const files = [...(earlier?.files ?? []), ...manifest.files].map((file) => file.path);
    await this.beginExchange(files);
    try {
      await (this.store.isLocal ? this.moveIn(manifest, staged) : this.upload(manifest, staged, context));
      context.signal.throwIfAborted();
      await this.store.write(this.at(MANIFEST_NAME), `${JSON.stringify(manifest, null, 1)}\n`);
    } catch (error) {
      await this.endExchange().catch(() => {});
      throw error;
    }
    await this.endExchange();
    if (earlier === undefined || earlier.id === manifest.id) return;
    await this.dropDamagedReceipts();
    for (const folder of partitionFolders(earlier).slice(manifest.snapshot.space.partitions)) {
      await this.store.remove(this.at(`${folder}/${PLACEHOLDER}`));
      await this.store.remove(this.at(folder));
    }
  }

  /** Receipts outlive their output, as they show what a space has been given. A damaged file would only stop `load`. */
  private async dropDamagedReceipts(): Promise<void> {
    const location = this.at(RECEIPTS_NAME);
    if ((await this.store.stat(location)) === undefined) return;
    const { format } = jsonMembers((await readWhole(this.store, location)).toString());
    if (!(Number(format) >= 1)) await this.store.remove(location);
  }

  private async moveIn(manifest: Manifest, staged: ReadonlyMap<string, string>): Promise<void> {
    const folders = partitionFolders(manifest).map((folder) => this.at(folder));
    await mapLimited(folders, AT_ONCE, (folder) => writing(folder, () => fs.mkdir(folder, { recursive: true })));
    for (const [file, from] of staged) await writing(this.at(file), () => fs.rename(from, this.at(file)));
    await mapLimited(folders, AT_ONCE, (folder) => syncToDisk(folder));
  }

  private async upload(
    manifest: Manifest,
    staged: ReadonlyMap<string, string>,
    { emit, signal }: RunContext,
  ): Promise<void> {
    const filled = new Set(manifest.files.map((file) => String(file.partition)));
    const empty = partitionFolders(manifest).filter((folder) => !filled.has(folder));
    await mapLimited(empty, AT_ONCE, (folder) => this.store.write(this.at(`${folder}/${PLACEHOLDER}`), ""));
    let done = 0;
    await mapLimited([...staged], AT_ONCE, async ([file, from]) => {
      signal.throwIfAborted();
      if (from !== this.at(file)) await this.store.upload(from, this.at(file));
      emit({ kind: "progress", stage: "uploading", unit: "files", done: ++done, total: staged.size });
    });
    // No lock reaches another machine, where a run that starts takes these for the leftovers of a killed one.
    const present = new Set(await listTables(this.location, this.store));
    const gone = manifest.files.find((file) => !present.has(file.path));
    if (gone)
      throw new RunError(`${this.at(gone.path)} is gone since its upload. Is another run writing to the folder?`);
  }

  private async listedFiles(): Promise<string[]> {
    return (await findManifest(this.location, this.store))?.files.map((file) => file.path) ?? [];
  }

  private beginExchange(files: readonly string[]): Promise<void> {
    const exchange: Exchange = { format: 1, files, hasUploads: this.hasUploads };
    return this.store.write(this.at(EXCHANGE_NAME), JSON.stringify(exchange));
  }

  /** A store that replaces a file in two steps may have been stopped between them. */
  private async restoreManifest(): Promise<void> {
    const [manifest, old] = [this.at(MANIFEST_NAME), setAsideOf(this.at(MANIFEST_NAME))];
    if ((await this.store.stat(manifest)) !== undefined || (await this.store.stat(old)) === undefined) return;
    await this.store.write(manifest, await readWhole(this.store, old));
  }

  private async endExchange(): Promise<void> {
    const location = this.at(EXCHANGE_NAME);
    if ((await this.store.stat(location)) === undefined) return;
    const { format, files, hasUploads }: Exchange = JSON.parse((await readWhole(this.store, location)).toString());
    if (format !== 1) throw new RunError(`${location} has format ${format}: it needs a newer nebula-bulk`);
    await this.restoreManifest();
    const listed = new Set(await this.listedFiles());
    const uploads = hasUploads
      ? (await listTables(this.location, this.store)).filter((file) => OUR_TABLE.test(file))
      : [];
    const unlisted = [...new Set([...files, ...uploads])].filter((file) => SST_PATH.test(file) && !listed.has(file));
    await mapLimited(unlisted, AT_ONCE, (file) => this.store.remove(this.at(file)));
    await this.store.remove(location);
  }
}

function partitionFolders({ snapshot }: Manifest): string[] {
  return Array.from({ length: snapshot.space.partitions }, (_, index) => String(index + 1));
}
