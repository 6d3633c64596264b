import { realpath } from "node:fs/promises";
import { mapLimited } from "../base/concurrency.js";
import { JobError } from "../base/errors.js";
import type { FileInfo, FileStore } from "./file-store.js";
import { expandBraces, hasGlob, nameMatcher } from "./glob.js";
import { baseName, inNameOrder, isUrl, joinLocation, parentLocation, splitUrl, withoutFileScheme } from "./location.js";
import { naming } from "./store-failure.js";
import { tableRows } from "./table-folders.js";

type Lister = Pick<FileStore, "isLocal" | "stat" | "list">;

type PartitionColumns = Record<string, string | null>;

export interface InputFile extends FileInfo {
  /** From the `k=v` folders between the job's path and the file. */
  readonly partitionColumns: PartitionColumns;
}

const NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__";
const LISTINGS_AT_ONCE = 16;
const MOST_WAYS_TO_A_FOLDER = 1000;

/** Markers, checksums and unfinished copies, which Spark skips too. `_id=1` is a partition all the same. */
function isHidden({ location, isFolder }: FileInfo): boolean {
  const name = baseName(location);
  if (name.startsWith("_")) return !(isFolder && name.includes("="));
  return name.startsWith(".") || name.endsWith("._COPYING_") || name.endsWith("_$folder$");
}

/** Spark escapes single ASCII characters, and DuckDB and Arrow the bytes of UTF-8 as well. */
function unescapeName(name: string): string {
  return name.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return Buffer.from(run.replaceAll("%", ""), "hex").toString("latin1");
    }
  });
}

function below(parent: PartitionColumns, child: FileInfo): InputFile {
  const name = child.isFolder ? baseName(child.location) : "";
  const equals = name.indexOf("=");
  if (equals < 1) return { partitionColumns: parent, ...child };
  const value = name.slice(equals + 1);
  const column = { [unescapeName(name.slice(0, equals))]: value === NULL_PARTITION ? null : unescapeName(value) };
  return { ...child, partitionColumns: { ...parent, ...column } };
}

async function childrenOf(parents: readonly InputFile[], store: Lister): Promise<InputFile[]> {
  const folders = parents.filter(({ isFolder }) => isFolder);
  const listings = await mapLimited(folders, LISTINGS_AT_ONCE, async ({ location, partitionColumns }) => {
    return (await store.list(location)).map((child) => below(partitionColumns, child));
  });
  return listings.flat();
}

/** What a pattern without braces matches. The folders from `fixedParts` on can be partitions. */
async function matchesOf(root: string, parts: string[], fixedParts: number, store: Lister): Promise<InputFile[]> {
  const location = joinLocation(root, ...parts.slice(0, fixedParts));
  let matches: InputFile[] = [{ location, isFolder: true, size: 0, stamp: "", partitionColumns: {} }];
  for (const part of parts.slice(fixedParts)) {
    const matcher = nameMatcher(part);
    const wantsHidden = /^[_.]/.test(part);
    matches = (await childrenOf(matches, store)).filter(
      (child) => matcher.test(baseName(child.location)) && (wantsHidden || !isHidden(child)),
    );
  }
  return matches;
}

async function expand(path: string, store: Lister): Promise<InputFile[]> {
  // A name such as `export [1].txt` means itself, if it is there.
  const exact = await store.stat(path);
  if (exact !== undefined) return [{ ...exact, partitionColumns: {} }];
  const url = isUrl(path) ? splitUrl(path) : undefined;
  const root = url ? `${url.scheme}://${url.authority}/` : path.startsWith("/") ? "/" : ".";
  const partsOf = (pattern: string): string[] => pattern.split("/").filter((part) => part !== "");
  const pattern = url?.path ?? path;
  const fixedParts = partsOf(pattern).findIndex(hasGlob);
  if (fixedParts < 0) throw new JobError(`The input ${path} does not exist.`);
  const matches: InputFile[][] = [];
  for (const one of expandBraces(pattern)) matches.push(await matchesOf(root, partsOf(one), fixedParts, store));
  return matches.flat();
}

/** Follows where a walk's local folders really are, since links can make it endless. */
class LinkGuard {
  /** By location: the real paths of a folder and of those that the walk came through, each ending in a slash. */
  private readonly trails = new Map<string, readonly string[]>();
  private readonly visits = new Map<string, number>();

  async enter({ location }: FileInfo): Promise<void> {
    const real = joinLocation(await naming("list", location, () => realpath(location)), "/");
    const trail = this.trails.get(parentLocation(location)) ?? [];
    if (trail.some((above) => above.startsWith(real))) {
      throw new JobError(`${location} is a link that leads back to ${real}, which holds it. Remove the link.`);
    }
    const visits = (this.visits.get(real) ?? 0) + 1;
    if (visits > MOST_WAYS_TO_A_FOLDER) {
      throw new JobError(`Links lead to ${real} in more than ${MOST_WAYS_TO_A_FOLDER} ways, such as ${location}.`);
    }
    this.visits.set(real, visits);
    this.trails.set(location, [...trail, real]);
  }
}

async function walk(path: string, store: Lister): Promise<InputFile[]> {
  const files = new Map<string, InputFile>();
  let level = await expand(withoutFileScheme(path), store);
  if (level.length === 0) throw new JobError(`No file matches ${path}.`);
  const links = store.isLocal ? new LinkGuard() : undefined;
  while (level.length > 0) {
    for (const file of level) {
      if (file.isFolder) await links?.enter(file);
      else files.set(file.location, file);
    }
    level = (await childrenOf(level, store)).filter((child) => !isHidden(child));
  }
  return [...files.values()];
}

/** The data files of a file, a folder or a glob, in name order. Finding none is a JobError. */
export async function findFiles(path: string, store: FileStore): Promise<InputFile[]> {
  const listed = new Map<string, FileInfo[]>();
  async function list(folder: string): Promise<FileInfo[]> {
    const children = listed.get(folder) ?? (await store.list(folder));
    listed.set(folder, children);
    return children;
  }
  const lister = { isLocal: store.isLocal, stat: (location: string) => store.stat(location), list };
  const filesIn = (folder: string) => walk(folder, lister);
  let files = await filesIn(path);
  // A file that the job names itself is taken at the job's word.
  if (listed.size > 0) files = await tableRows({ path, files, listed, filesIn }, store);
  if (files.length === 0) throw new JobError(`${path} holds no data files. Names that start with _ or . are skipped.`);
  return inNameOrder(files);
}
