import type { FileStore } from "../files/file-store.js";
import type { InputFile } from "../files/find-files.js";
import type { Block, FileSource, Job, Source } from "../job/job.js";
import type { Section } from "../job/section.js";
import type { BatchSource, SourceRequest } from "./batch-source.js";
import type { TextFormat } from "./text/text-format.js";
import type { NamedEntry } from "./wanted-columns.js";

export interface KeyContext {
  /** The job's top-level block of this source's name. */
  readonly block: Block;
  /** Reads the entry's `path`. */
  readPath(): Promise<string>;
}

/** What a member holds that may have a password in it. A `path` is always taken for one. */
export type Secret = "path" | "url" | "query" | "password";

export interface SparkQuery {
  /** One of those that spark/nebula_bulk_queries.py knows. */
  readonly query: { readonly kind: string; readonly [member: string]: unknown };
  readonly origin: string;
  readonly files?: readonly InputFile[];
}

/** What expressions need to know of a source's cells. */
export interface CellTraits {
  /** Set for text, whose reader finds `a.b` itself. Unset: each column has one type. */
  readonly typing?: "allText" | "eachValue";
  /** Whether `a.b` in a filter may be a member of `a`, and not only a column's name. */
  readonly hasMembers?: true;
  /** The name by which its reader gives a column's lists and objects as JSON, if that is not the column's own. */
  nestedName?(column: string): string;
}

/** How a job of nebula-importer describes files of one format. */
export interface ImporterFormat<Own extends Source = FileSource> {
  read(
    keys: Section,
    input: { readonly path: string; readonly version: 3 | 4; readonly limit?: number },
  ): { source: Own; hasHeader: boolean; hasLabels: boolean };
  /** The cells of a file's first record. Undefined if it has none. */
  firstRecord(
    file: InputFile,
    store: FileStore,
    entry: NamedEntry,
    source: Own,
  ): Promise<readonly string[] | undefined>;
}

/** All that is particular to one kind of source. Every run loads it, so it imports a driver only in `open`. */
export interface SourceType<Own extends Source = Source> {
  /** Reads the entry's keys. `plan --json` prints the result, and receipts digest it. Unset if no job can name it. */
  read?(entry: Section, context: KeyContext): Own | Promise<Own>;
  readBlock?(root: Section): Block;
  readonly importer?: ImporterFormat<Own & FileSource>;
  /** What other tools call its keys, each with the key to write instead. */
  readonly otherNames?: Readonly<Record<string, string>>;
  /** These are masked in `plan` and in logs. Executors that do not need them get no URL and no password. */
  readonly secrets?: Partial<Record<Exclude<keyof Own, "kind">, Secret>>;
  /** Its line in `plan`, from members that are fit to be shown. */
  describe(shown: Own): string;
  /** A stored format, which entry-identity.ts explains. Unset: its kind alone. */
  identity?(source: Own): object;

  readonly cells?: CellTraits;
  readonly isEndless?: boolean;
  /** Moves a stream's place back to where a first run starts. False if that is its end, so that nothing was moved. */
  rewind?(request: SourceRequest, source: Own): Promise<boolean>;
  /** Entries with the same group have one place in their stream between them. */
  groupOf?(source: Own): string | undefined;
  /** Whether it gives only the rows that have one of the wanted columns, so that entries cannot share a read. */
  readonly isSparse?: boolean;
  /** Whether its dates are all the user's own text. Other sources hand theirs over as ISO 8601. */
  readonly hasOnlyTextDates?: boolean;
  /** Whether its ids are already those of a graph, so that blanks around one are part of it unless the job says `trim`. */
  readonly hasExactText?: boolean;

  /** Throws a JobError if our own reader cannot do what the entry asks. Contacts nothing. */
  check?(source: Own): void;
  /** Our reader: either of text files, which are cut into splits for all threads, or else of column batches. */
  text?(source: Own): TextFormat;
  open?(request: SourceRequest, source: Own): Promise<BatchSource>;
  /** The packages that the reader loads. Spark's executors get them only for a job that needs them. */
  readonly packages?: readonly string[];

  /** Set if Spark has a reader of its own, which takes the entries that `check` refuses. */
  readonly spark?: {
    query(source: Own, job: Job): SparkQuery | Promise<SparkQuery>;
    /** Whether it takes this entry even if ours could. */
    isPreferred?(source: Own): boolean;
    /** What Spark and Hadoop are told for the source's block, and for whether Spark reads any such entry. */
    settings?(block: Block, isUsed: boolean): Record<"spark" | "hadoop", Record<string, string | undefined>>;
  };
}
