// Some folders are tables, whose own records say which files count. The rest hold deleted, replaced or uncommitted rows.
import { mapLimited } from "../base/concurrency.js";
import { JobError } from "../base/errors.js";
import { sumOf } from "../base/sum.js";
import type { FileInfo, FileStore } from "./file-store.js";
import { baseName, joinLocation, parentLocation } from "./location.js";
import { readWhole } from "./read-whole.js";

/** Seven digits, as their numbers are padded. With eight, `delta_20240101_20240131` is somebody's dates. */
const TRANSACTION_FOLDER =
  /\/(base_(\d{7}|-\d+|\d+(?=_v))|(delete_)?delta_(\d{7}_\d{7}|\d+_\d+(?=_v|_\d{4}[/_]))(_\d+)?)(_v\d+)?\//;
const NAMES_TRANSACTIONS = /[/{,](base|delta|delete_delta)_[\d*-]/;
const READS_AT_ONCE = 16;

interface Table {
  readonly store: FileStore;
  /** The folder of its records, and what is in it. */
  readonly marker: string;
  readonly records: readonly FileInfo[];
  filesIn(folder: string): Promise<FileInfo[]>;
}

const textOf = async (store: FileStore, { location }: FileInfo) => (await readWhole(store, location)).toString();
const named = (files: readonly FileInfo[], pattern: RegExp) => files.filter(({ location }) => pattern.test(location));
const numberOf = ({ location }: FileInfo): number => Number(/\d+/.exec(baseName(location)));

async function isPlainDelta({ store, marker, records, filesIn }: Table): Promise<boolean> {
  const commits = named(records, /\/\d{20}\.json$/);
  const [note] = commits.some((commit) => numberOf(commit) === 0) ? [] : named(records, /\/_last_checkpoint$/);
  const { version, numOfAddFiles } = note ? JSON.parse(await textOf(store, note)) : { version: -1, numOfAddFiles: 0 };
  const later = commits.filter((commit) => numberOf(commit) > version);
  const added = await mapLimited(later, READS_AT_ONCE, async (commit) => {
    const text = await textOf(store, commit);
    if (/"deletionVector":\s*\{|"delta\.columnMapping\.mode":\s*"(name|id)"/.test(text)) return Number.NaN;
    return text.split(/^\{"add":/m).length - text.split(/^\{"remove":/m).length;
  });
  return sumOf(added, Number) + numOfAddFiles === (await filesIn(parentLocation(marker))).length;
}

async function isPlainIceberg({ store, marker, records, filesIn }: Table): Promise<boolean> {
  const [newest] = named(records, /\/(v\d+|\d+-[\da-f-]{36})(\.gz)?\.metadata\.json(\.gz)?$/).sort(
    (a, b) => numberOf(b) - numberOf(a),
  );
  if (newest === undefined) return true;
  const table: {
    "current-snapshot-id"?: number;
    snapshots?: { "snapshot-id": number; summary?: Record<string, string> }[];
    schemas?: { fields: { id: number; name: string }[] }[];
  } = JSON.parse(await textOf(store, newest));
  const { summary } = table.snapshots?.find((one) => one["snapshot-id"] === table["current-snapshot-id"]) ?? {};
  // Columns are found by name here, and by id in Iceberg.
  const fields = table.schemas?.flatMap((schema) => schema.fields) ?? [];
  if (fields.some((a) => fields.some((b) => (a.id === b.id) !== (a.name === b.name)))) return false;
  const files = await filesIn(joinLocation(marker, "../data"));
  return Number(summary?.["total-data-files"]) === files.length && !Number(summary?.["total-delete-files"]);
}

/** A file is named GROUP_TOKEN_INSTANT, and replaces the earlier ones of its group. */
async function isPlainHudi({ store, marker, records, filesIn }: Table): Promise<boolean> {
  const timeline = [...records, ...(await store.list(joinLocation(marker, "timeline")))];
  const instantsOf = (pattern: RegExp) =>
    new Set(named(timeline, pattern).map((one) => baseName(one.location).split(/\D/)[0]));
  const done = instantsOf(/\.commit$/);
  const files = await filesIn(parentLocation(marker));
  return (
    instantsOf(/\.(delta|replace)commit/).size === 0 &&
    [...instantsOf(/\/\d+\.inflight$/)].every((instant) => done.has(instant)) &&
    new Set(files.map(({ location }) => location.replace(/_[^/]*$/, ""))).size === files.length
  );
}

/** Only a table's Avro manifests tell which files count, so only a folder that is no table passes. */
const isPlainPaimon = async ({ records }: Table): Promise<boolean> => named(records, /\/schema-\d+$/).length === 0;

/** A format with a `sign` is looked for only if a folder above the files has it. */
const FORMATS = [
  { name: "a Delta", marker: "_delta_log", isPlain: isPlainDelta, rows: "" },
  { name: "a Hudi", marker: ".hoodie", isPlain: isPlainHudi, rows: "" },
  { name: "an Iceberg", marker: "metadata", isPlain: isPlainIceberg, rows: "data" },
  { name: "a Paimon", marker: "schema", isPlain: isPlainPaimon, rows: "", sign: /\/bucket-(\d+|postpone)(\/|$)/ },
];

export function notPlainTable(sign: string, format = "a transactional (ACID)"): JobError {
  return new JobError(
    `${sign} ${format} table, whose files may hold deleted, replaced or uncommitted rows. ` +
      "Query the table through its server, or export it to a plain folder first.",
  );
}

/** Only the metastore knows which of them count, unless a base is all there is. */
function refuseTransactions(files: readonly FileInfo[]): void {
  const holders = new Map<string, string>();
  for (const { location } of files) {
    const found = TRANSACTION_FOLDER.exec(location);
    const [table, own] = found ? [location.slice(0, found.index), found[0]] : [parentLocation(location), ""];
    if (own.includes("delta") || (holders.get(table) ?? own) !== own)
      throw notPlainTable(`${table} has the folders of`);
    holders.set(table, own);
  }
}

/** As Spark does, leaves out the files that a stream's failed or running tasks have written. */
async function uncommitted(store: FileStore, log: FileInfo, files: readonly FileInfo[]): Promise<FileInfo[]> {
  const batches = named(await store.list(log.location), /\/\d+(\.compact)?$/);
  const compacted = Math.max(0, ...named(batches, /\.compact$/).map(numberOf));
  const current = batches.filter((batch) => numberOf(batch) >= compacted);
  const texts = await mapLimited(current, READS_AT_ONCE, (batch) => textOf(store, batch));
  const names = new Set(texts.flatMap((text) => text.match(/(?<="path":"[^"]*\/)[^"/]*(?=")/g) ?? []));
  const folder = parentLocation(log.location);
  return files.filter(({ location }) => location.startsWith(`${folder}/`) && !names.has(baseName(location)));
}

/** What was found for a `path` that is no single file. `listed` is all that the search saw, by its folder. */
interface Search<File> {
  readonly path: string;
  readonly files: readonly File[];
  readonly listed: ReadonlyMap<string, readonly FileInfo[]>;
  filesIn(folder: string): Promise<FileInfo[]>;
}

/** The files that are rows. Throws if they are those of a table that takes more than reading them all. */
export async function tableRows<File extends FileInfo>(search: Search<File>, store: FileStore): Promise<File[]> {
  const { path, files, listed, filesIn } = search;
  if (!NAMES_TRANSACTIONS.test(path) && named(files, TRANSACTION_FOLDER).length > 0) refuseTransactions(files);
  const logs = named([...listed.values()].flat(), /\/_spark_metadata$/);
  const above = new Set<string>();
  for (const folder of new Set(files.map(({ location }) => location.slice(0, location.lastIndexOf("/") + 1)))) {
    for (let at = joinLocation(folder, "x", ".."); !above.has(at); at = parentLocation(at)) above.add(at);
  }
  const formats = FORMATS.filter(({ sign }) => sign === undefined || [...above].some((folder) => sign.test(folder)));
  const suspects = [...above].flatMap((folder) => formats.map((format) => ({ folder, ...format })));
  await mapLimited(suspects, READS_AT_ONCE, async ({ folder, name, isPlain, ...names }) => {
    const marker = joinLocation(folder, names.marker);
    if (!above.has(joinLocation(folder, names.rows))) return;
    if (listed.get(folder)?.every(({ location }) => location !== marker)) return;
    // A user may have leave to read only what is under the path.
    const records = await store.list(marker).catch((error) => (listed.has(folder) ? Promise.reject(error) : []));
    if (records.length === 0) return;
    const isSound = await isPlain({ store, marker, records, filesIn }).catch((error: unknown) => {
      if (!(error instanceof SyntaxError)) throw error;
    });
    if (!isSound) throw notPlainTable(`${folder} is`, name);
  });
  const stale = new Set((await Promise.all(logs.map((log) => uncommitted(store, log, files)))).flat());
  return files.filter((file) => !stale.has(file));
}
