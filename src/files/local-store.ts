import { type BigIntStats, createReadStream } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { codeOf, isAbsent } from "../base/errors.js";
import { addon } from "../native/addon.js";
import { newDraftOf } from "./drafts.js";
import type { FileInfo, FileStore } from "./file-store.js";
import { inNameOrder, withoutFileScheme } from "./location.js";
import { PRIVATE_FILE } from "./private-folder.js";
import { isMisspelt, storeFailure } from "./store-failure.js";
import { syncToDisk } from "./writing.js";

const READ_BYTES = 1 << 20;
const NAMES_IN_A_TASK = 1024;

const pathOf = (location: string): string => path.resolve(withoutFileScheme(location));

function infoOf(file: string, stats: BigIntStats): FileInfo {
  return {
    location: file,
    isFolder: stats.isDirectory(),
    size: Number(stats.size),
    stamp: String(stats.mtimeNs),
    revision: `${stats.ino}-${stats.ctimeNs}`,
    changedAt: Number(stats.ctimeNs) / 1e6,
  };
}

async function describe(file: string, stat: typeof fs.stat | typeof fs.lstat): Promise<FileInfo | undefined> {
  try {
    return infoOf(file, await stat(file, { bigint: true }));
  } catch (error) {
    if (!isAbsent(error)) throw storeFailure("read", file, error);
  }
}

/** For an entry that the core could not describe. It is listed, so that reading it fails instead of its rows going missing. */
async function describeOdd(file: string): Promise<FileInfo | undefined> {
  const found = (await describe(file, fs.stat)) ?? (await describe(file, fs.lstat));
  // What it is cannot be told. As a folder, it stops every search that might lead into it.
  return found ?? (isMisspelt(file) ? { location: file, isFolder: true, size: 0, stamp: "" } : undefined);
}

async function describeAll(prefix: string, names: readonly string[]): Promise<FileInfo[]> {
  const files: FileInfo[] = [];
  const found = JSON.parse(await addon().describeFiles({ prefix, names: names.join("/") }));
  for (let at = 0; at < names.length; at++) {
    const location = prefix + names[at];
    const plain: { -readonly [Key in keyof FileInfo]-?: FileInfo[Key] } | null = found[at];
    const file = plain
      ? Object.assign(plain, { location, changedAt: plain.changedAt / 1e6 })
      : await describeOdd(location);
    if (file !== undefined) files.push(file);
  }
  return files;
}

async function replace(location: string, fill: (draft: string) => Promise<void>): Promise<void> {
  const file = pathOf(location);
  const folder = path.dirname(file);
  const draft = newDraftOf(file);
  try {
    await fs.mkdir(folder, { recursive: true });
    await fill(draft);
    await syncToDisk(draft);
    await fs.rename(draft, file);
    await syncToDisk(folder);
  } catch (error) {
    await fs.unlink(draft).catch(() => {});
    throw storeFailure("write", file, error);
  }
}

export const localStore: FileStore = {
  isLocal: true,

  stat: (location) => describe(pathOf(location), fs.stat),

  async list(location) {
    const folder = pathOf(location);
    const names = await fs.readdir(folder).catch((error: unknown) => {
      if (!isAbsent(error) || isMisspelt(folder)) throw storeFailure("list", folder, error);
      return [];
    });
    const prefix = path.join(folder, path.sep);
    const batches = Array.from({ length: Math.ceil(names.length / NAMES_IN_A_TASK) }, (_, batch) =>
      describeAll(prefix, names.slice(batch * NAMES_IN_A_TASK, (batch + 1) * NAMES_IN_A_TASK)),
    );
    return inNameOrder((await Promise.all(batches)).flat());
  },

  async *read(location, range) {
    const file = pathOf(location);
    const { start, end } = range ?? { start: 0 };
    if (end !== undefined && end <= start) return;
    let position = start;
    try {
      // A pipe cannot seek, not even to 0.
      const bounds = { start: start > 0 ? start : undefined, end: end === undefined ? undefined : end - 1 };
      for await (const bytes of createReadStream(file, { ...bounds, highWaterMark: READ_BYTES })) {
        position += bytes.length;
        yield bytes;
      }
    } catch (error) {
      throw storeFailure("read", file, error);
    }
    if (end !== undefined && position < end) throw storeFailure("read", file, `it ends before byte ${end}`);
  },

  write: (location, content, options) =>
    replace(location, (draft) => fs.writeFile(draft, content, { mode: options?.isPrivate ? PRIVATE_FILE : undefined })),

  upload: (localPath, location, options) =>
    replace(location, async (draft) => {
      await fs.copyFile(localPath, draft, fs.constants.COPYFILE_FICLONE);
      if (options?.isPrivate) await fs.chmod(draft, PRIVATE_FILE);
    }),

  async remove(location) {
    const file = pathOf(location);
    try {
      await ((await fs.lstat(file)).isDirectory() ? fs.rmdir(file) : fs.unlink(file));
    } catch (error) {
      if (!isAbsent(error) && codeOf(error) !== "ENOTEMPTY") throw storeFailure("remove", file, error);
    }
  },
};
