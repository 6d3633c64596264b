import { existsSync } from "node:fs";
import path from "node:path";
import { messageOf, RunError } from "../base/errors.js";
import type { Geography } from "../space/defaults/expression.js";
import type { Column } from "../space/space.js";
import type { CellCalls, CellTasks } from "./cell-types.js";
import type { EdgeCalls, EdgeTasks, LooseEnds } from "./edge-types.js";
import type { ExpressionCalls } from "./expression-types.js";
import type { RenderRequest, RenderResult } from "./ngql-types.js";
import type { RejectCalls } from "./reject-types.js";
import type * as Native from "./types.js";
import type { CountsById, Handle, Key } from "./types.js";
import type { UnpackCalls } from "./unpack-types.js";

/** What runs on a pool's threads. See native/binding. */
export interface Tasks extends CellTasks, EdgeTasks {
  encodeRows(request: {
    input: Native.TaskInput;
    mapping: Handle<"mapping">;
    sampleBytes: number;
    /** Whether vertex keys are sorted with the rows, and not derived from them later. */
    vertexKeys?: boolean;
  }): Promise<Native.EncodeResult>;
  renderRows(request: RenderRequest): Promise<RenderResult>;
  dealKeys(request: {
    space: Handle<"space">;
    segments: readonly Handle<"segment">[];
    ranges: Handle<"ranges">;
  }): Promise<{ handle: Handle<"dealt">; counts: Uint32Array }>;
  writeRun(request: {
    space: Handle<"space">;
    pairs: Native.PairSource;
    path: string;
    isUncached?: boolean;
  }): Promise<{ run: Native.RunFile; duplicates: Key[] }>;
  writeTable(request: Native.TableRequest): Promise<Native.TableResult>;
  /** A page is pairs back to back, each a u32 key size, a u32 value size (all ones in a tombstone) and the bytes. */
  readPage(request: {
    path: string;
    isDatabase: boolean;
    from: Key;
    prefix: Key;
    pageSize: number;
  }): Promise<{ page: Buffer; next?: Key }>;
  /** Makes an SST file of a page. */
  writePage(request: {
    path: string;
    vidLength: number;
    sessionId: string;
    page: Uint8Array;
  }): Promise<{ keys: number; tombstones: number; bytes: number; crc: number }>;
  probeTable(request: { path: string; keys: readonly Key[] }): Promise<Buffer>;
  ingest(request: { database: string; paths: readonly string[]; vidLength: number }): Promise<void>;
  checksumFile(request: { path: string }): Promise<number>;
  digestRows(request: { path: string }): Promise<Buffer>;
  /** As `release`, for a handle that holds much memory. With `refills`, its pages serve the next segments. */
  free(request: { handle: Handle<string>; refills: boolean }): Promise<void>;
  auditTable(request: { space: Handle<"space">; path: string; head: Key }): Promise<{
    keys: number;
    firstKey: Key;
    lastKey: Key;
    counts: CountsById;
    tombstones: number;
    tombstoneCounts: CountsById;
  }>;
  countLooseEnds(request: {
    space: Handle<"space">;
    tagFiles: readonly string[];
    edgeFiles: readonly string[];
  }): Promise<LooseEnds>;
}

interface SchemaDescription {
  name: string;
  id: number;
  version: number;
  isEdge: boolean;
  columns: readonly Column[];
  indexes: { id: number; fields: { column: number; length: number }[] }[];
  ttlColumn: number;
}

/** What returns at once. A source with a reader in the core adds its own calls and tasks, in its `native.ts`. */
export interface Calls extends CellCalls, EdgeCalls, ExpressionCalls, RejectCalls, UnpackCalls {
  openPool(threads: number): Handle<"pool">;
  closePool(pool: Handle<"pool">): void;
  /** Frees a handle's memory now, or that of bytes that share it with no others. */
  release(held: Handle<string> | Uint8Array): void;
  /** `names` are joined by slashes. Gives JSON: for each a FileInfo with no location and in nanoseconds, or null. */
  describeFiles(request: { prefix: string; names: string }): Promise<string>;
  makeSpace(space: {
    partitions: number;
    vidLength: number;
    integerIds: boolean;
    vertexKeys: boolean;
    cutsWholeCharacters: boolean;
    legacyIndexDoubles: boolean;
    schemas: readonly SchemaDescription[];
  }): Handle<"space">;
  makeMapping(mapping: {
    space: Handle<"space">;
    schemaId: number;
    isEdge: boolean;
    readings: Handle<"readings">;
    ids: readonly { cell: number; hashed: boolean; prefix?: string; isUuid?: boolean }[];
    rankCell?: number;
    properties: readonly { cell?: number; fallback?: string }[];
    /** What rows do: all the first, or each the one whose values have the text of its `modeCell`. */
    modes?: readonly { action: "write" | "remove" | "removeVertex"; values?: readonly string[] }[];
    modeCell?: number;
  }): Handle<"mapping">;
  makeTextFormat(format: Native.TextSyntax & { constants: readonly (string | null)[] }): Handle<"format">;
  makeKeyRanges(request: { space: Handle<"space">; starts: readonly Key[]; samples: readonly Key[] }): Handle<"ranges">;
  /** The segment's first rows, as `pairJson` gives them. */
  segmentPairs(request: { space: Handle<"space">; segment: Handle<"segment">; limit: number }): string[];
  pairJson(request: { space: Handle<"space">; key: Key; value?: Uint8Array; quotesLongs?: boolean }): string;
  /** What a vertex's keys of one kind start with; undefined if the id is too long. */
  vertexPrefix(request: { space: Handle<"space">; kind: number; vid: Uint8Array }): Key | undefined;
  /** The shape in a text of WKT, or why it has none. */
  readWkt(text: string): Geography | string;
  crc32c(request: { bytes: Uint8Array; crc?: number }): number;
  tryLock(descriptor: number): boolean;
}

const ROOT = path.join(__dirname, "..", "..");
const PLATFORM = `${process.platform}-${process.arch}`;
let loaded: (Calls & Tasks) | undefined;

const ADVICE = `Run "npm run build" in ${ROOT}; it needs make and a C++17 compiler.`;

export function addonFile(): string {
  const file = ["build", path.join("prebuilds", PLATFORM)]
    .map((folder) => path.join(ROOT, folder, "nebula_bulk.node"))
    .find(existsSync);
  if (file === undefined) throw new RunError(`The native core is not built for ${PLATFORM}. ${ADVICE}`);
  return file;
}

function load(): Calls & Tasks {
  const file = addonFile();
  try {
    return require(file);
  } catch (error) {
    throw new RunError(`The native core does not load on this machine (${messageOf(error)}). ${ADVICE}`);
  }
}

/** The native core, loaded when first needed. */
export function addon(): Calls & Tasks {
  loaded ??= load();
  return loaded;
}
