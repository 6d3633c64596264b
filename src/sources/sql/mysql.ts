import { connect, type Socket } from "node:net";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import mysql from "mysql2";
import { unlessAborted } from "../../base/concurrency.js";
import { codeOf, JobError } from "../../base/errors.js";
import { type CellValue, NestedText } from "../batch-builder.js";
import type { RowFloor } from "../batch-source.js";
import type { SqlAddress } from "./address.js";
import {
  CONNECT_TIMEOUT_MS,
  checkSameColumns,
  decimalCell,
  floatCell,
  integerCell,
  jsonCell,
  type SqlColumn,
  type SqlConnection,
  type SqlDriver,
  type SqlRead,
  tlsOptionsOf,
} from "./driver.js";
import { floatText } from "./float-text.js";
import { numbersFrom, rowsWhere, timeOf, timesFrom } from "./floors.js";

const PAGE_ROWS = 256;
/** The server gives up on a reader that pauses for longer, and a busy sink makes this one pause. */
const LONGEST_PAUSE_SECONDS = 86_400;
const { Types } = mysql;

type Field = Pick<mysql.FieldPacket, "name" | "columnType">;
const columnOf = ({ name, columnType }: Field): SqlColumn => ({ name, type: String(columnType) });
const isInstant = (column?: SqlColumn): boolean => Number(column?.type) === Types.TIMESTAMP;
const quoteName = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

/** The same rows and columns, with each TIMESTAMP as a time in UTC. A zero date stays one. */
function selectingUtc({ query, columns }: SqlRead): string {
  const list = columns.map((column) => {
    const name = quoteName(column.name);
    const utc = `TIMESTAMP '1970-01-01 00:00:00' + INTERVAL UNIX_TIMESTAMP(${name}) SECOND`;
    return isInstant(column) ? `IF(UNIX_TIMESTAMP(${name}) > 0, ${utc}, ${name}) AS ${name}` : name;
  });
  return `SELECT ${list.join(", ")} FROM (${keepingOrder(query)}) AS nebula_bulk`;
}

/** MariaDB drops the order of a subquery that has no limit. */
function keepingOrder(query: string): string {
  const isOpenEnded = /\border\s+by\b(?![\s\S]*\blimit\s+\d[^)]*$)/i.test(query);
  return `${query}\n${isOpenEnded ? "LIMIT 18446744073709551615" : ""}`;
}

/** A limit keeps the condition from any index. So an order by the query's own columns is given again outside instead. */
function rowsInOrderWhere(query: string, condition: string, columns: readonly SqlColumn[]): string {
  const keys = /\border\s+by\s+([\w`, \t\r\n]+)$/i.exec(query)?.[1];
  const isColumn = (key: string) => {
    const given = /^\s*`?([a-z_]\w*)`?(?:\s+(?:asc|desc))?\s*$/i.exec(key)?.[1];
    return columns.some(({ name }) => name.toLowerCase() === given?.toLowerCase());
  };
  if (keys?.split(",").every(isColumn)) return `${rowsWhere(query, condition)} ORDER BY ${keys}`;
  return rowsWhere(keepingOrder(query), condition);
}

function rangeOf(name: string, type: number, floor: RowFloor): string | undefined {
  const time = timeOf(floor);
  switch (type) {
    case Types.TINY:
    case Types.SHORT:
    case Types.INT24:
    case Types.LONG:
    case Types.LONGLONG:
    case Types.NEWDECIMAL:
    case Types.DOUBLE:
      return numbersFrom(name, floor, "exact");
    case Types.FLOAT:
      return numbersFrom(name, floor, "float");
    case Types.DATE:
      return time && timesFrom(name, time.day);
    case Types.DATETIME:
      return time && timesFrom(name, time.local);
    case Types.TIMESTAMP:
      // It is compared in the session's zone, where clocks go back. The first term is for the index, and the second exact.
      return (
        time &&
        `(${name} >= FROM_UNIXTIME(${time.seconds - 86_400}) AND UNIX_TIMESTAMP(${name}) >= ${time.seconds}) OR ${name} < FROM_UNIXTIME(1)`
      );
    default:
      return undefined;
  }
}

function cellMakerFor({ name, type }: SqlColumn, zeroDateIsNull: boolean): (value: never) => CellValue {
  const temporal = (zone: string) => (text: string) =>
    zeroDateIsNull && text.startsWith("0000-00-00") ? null : text.replace(" ", "T") + zone;
  switch (Number(type)) {
    case Types.TINY:
    case Types.SHORT:
    case Types.INT24:
    case Types.LONG:
    case Types.LONGLONG:
    case Types.YEAR:
      return (value: number | string) => integerCell(String(value));
    case Types.DECIMAL:
    case Types.NEWDECIMAL:
      return decimalCell;
    case Types.FLOAT:
      return (value: number) => floatCell(floatText(value));
    case Types.JSON:
      return jsonCell;
    case Types.BIT:
      return (bytes: Buffer) => BigInt(`0x0${bytes.toString("hex")}`);
    case Types.DATE:
    case Types.DATETIME:
      return temporal("");
    case Types.TIMESTAMP:
      return temporal("Z");
    case Types.GEOMETRY:
      throw new JobError(`the column ${name} is a geometry: select ST_AsText(${name}) in \`sentence\` instead`);
    default:
      return (value: CellValue | number[]) => (Array.isArray(value) ? new NestedText(JSON.stringify(value)) : value);
  }
}

class MysqlConnection implements SqlConnection {
  private readonly socket: Socket;
  private readonly connection: mysql.Connection;
  /** The driver tells the connection of some failures, and not the query that was waiting. */
  private readonly broken = new AbortController();

  constructor(
    private readonly address: SqlAddress,
    encrypted: boolean,
  ) {
    const { host, port, database, user, password } = address;
    const { ca, rejectUnauthorized } = tlsOptionsOf(address);
    this.socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: CONNECT_TIMEOUT_MS });
    this.connection = mysql.createConnection({
      stream: this.socket,
      ...{ host, port, database, user, password },
      ssl: encrypted ? { ca, rejectUnauthorized, verifyIdentity: address.tls === "verify-full" } : undefined,
      allowPublicKeyRetrieval: address.parameters.get("allowpublickeyretrieval")?.toLowerCase() === "true",
      charset: "utf8mb4",
      connectTimeout: CONNECT_TIMEOUT_MS,
      flags: ["-LOCAL_FILES"],
      ...{ rowsAsArray: true, supportBigNumbers: true, dateStrings: true, jsonStrings: true },
    });
    this.connection.on("error", (error) => this.broken.abort(error));
  }

  async begin(): Promise<this> {
    try {
      await this.query(`SET SESSION net_write_timeout = ${LONGEST_PAUSE_SECONDS}`);
      const variables = this.address.parameters.get("sessionvariables");
      if (variables) await this.query(`SET SESSION ${variables}`);
      await this.query("START TRANSACTION READ ONLY");
      return this;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  async columnsOf(query: string): Promise<SqlColumn[]> {
    const statement = await this.ask<unknown>((done) => this.connection.prepare(query, done));
    return (statement as { columns: Field[] }).columns.map(columnOf);
  }

  async *read(request: SqlRead): AsyncGenerator<CellValue[][]> {
    const { columns, wanted } = request;
    const query = wanted.some((place) => isInstant(columns[place])) ? await this.inUtc(request) : request.query;
    const zeroDateIsNull = /^convert_?to_?null$/i.test(this.address.parameters.get("zerodatetimebehavior") ?? "");
    let readers: { place: number; make: (value: never) => CellValue }[] = [];
    let page: CellValue[][] = [];
    const pages = new Readable({ objectMode: true, highWaterMark: 2, read: () => this.connection.resume() });
    this.broken.signal.throwIfAborted();
    this.broken.signal.addEventListener("abort", () => pages.destroy(this.broken.signal.reason));

    // A prepared statement's rows are binary. As text, the server rounds a FLOAT to six digits.
    const result = this.connection.execute(query);
    result.on("fields", (fields: Field[]) => {
      try {
        const now = fields.map(columnOf);
        checkSameColumns(columns, now);
        const types = now.map((column, place) => (isInstant(columns[place]) ? columns[place] : column));
        readers = wanted.map((place) => ({ place, make: cellMakerFor(types[place] as SqlColumn, zeroDateIsNull) }));
      } catch (error) {
        pages.destroy(error as Error);
      }
    });
    result.on("result", (row: readonly never[]) => {
      if (
        page.push(readers.map(({ place, make }) => (row[place] === null ? null : make(row[place] as never)))) <
        PAGE_ROWS
      )
        return;
      if (!pages.push(page)) this.connection.pause();
      page = [];
    });
    result.on("error", (error) => pages.destroy(error));
    result.on("end", () => {
      pages.push(page);
      pages.push(null);
    });
    yield* pages;
  }

  close(): void {
    this.broken.abort(new Error("the connection was closed"));
    this.connection.destroy();
    // That only half closes the socket, which would wait for the rest of a result.
    this.socket.destroy();
  }

  /**
   * A TIMESTAMP comes in the session's zone with no offset, which is ambiguous when clocks go back. But the query's own
   * times and NOW() are in that zone too, so only a query that has no room for any may run in another.
   */
  private async inUtc(request: SqlRead): Promise<string> {
    const unquoted = request.query.replace(/`[^`]*`/g, "");
    const mayHaveTimes = /[('"]|\b(?:where|on|having|case|current_\w+|localtime\w*)\b/i.test(unquoted);
    const [[isUtc] = []] = await this.query(
      "SELECT UNIX_TIMESTAMP('2024-01-01') = 1704067200 AND UNIX_TIMESTAMP('2024-07-01') = 1719792000",
    );
    if (mayHaveTimes && Number(isUtc) !== 1) return selectingUtc(request);
    await this.query("SET time_zone = '+00:00'");
    return request.query;
  }

  private query(sql: string): Promise<unknown[][]> {
    return this.ask((done) => this.connection.query(sql, (error, rows) => done(error, rows as unknown[][])));
  }

  private ask<T>(start: (done: (error: Error | null, value: T) => void) => void): Promise<T> {
    return unlessAborted(this.broken.signal, promisify(start));
  }
}

export const driver: SqlDriver = {
  connect: (address) =>
    new MysqlConnection(address, address.tls !== "disable").begin().catch((error: unknown) => {
      // Old servers offer TLS versions that Node no longer speaks.
      const wantsPlain = /^HANDSHAKE_(?:NO_SSL_SUPPORT|SSL_ERROR)$/.test(codeOf(error) ?? "");
      if (address.tls === "prefer" && wantsPlain) return new MysqlConnection(address, false).begin();
      throw error;
    }),
  conditionOf(column, floor) {
    const name = quoteName(column.name);
    const range = rangeOf(name, Number(column.type), floor);
    return range && `${range} OR ${name} IS NULL`;
  },
  rowsWhere: rowsInOrderWhere,
  quoteName,
  foldName: (name) => name,
  // SQLSTATE classes: transaction state, login, no database, and syntax or access.
  isJobsFault: (error) =>
    error instanceof Error && "sqlState" in error && /^(?:25|28|3D|42)/.test(String(error.sqlState)),
};
