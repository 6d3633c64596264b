import { JobError, RunError } from "../../base/errors.js";
import { framed } from "../../base/framing.js";
import { sumOf } from "../../base/sum.js";
import { userName } from "../../files/webhdfs-client.js";
import type { Address } from "../../job/job.js";
import { delimited, undelimited } from "../protobuf.js";
import { Cells } from "./cells.js";
import { FramedSocket } from "./framed-socket.js";
import { type Exception, messages, type ScanReply, type ScanRequest, type Selection } from "./messages.js";

/** An empty key is the table's start, or its end. */
export interface KeyRange {
  readonly start: Buffer;
  readonly end: Buffer;
}

export interface Region extends KeyRange {
  readonly name: Buffer;
  readonly server: Address;
}

export interface Page {
  /** Of whole rows. */
  readonly cells: Buffer;
  /** The last row's key, unless the scan has reached its end. */
  readonly lastRow?: Buffer;
}

/** A server that is still searching after half of this sends an empty page. */
const TIMEOUT_MS = 60_000;
const PAGE_BYTES = 2 << 20;
const PAGE_ROWS = 2 ** 31 - 1;
const BY_FULL_NAME = 1;
/** Version 0, with simple authentication. */
const PREAMBLE = Buffer.from("HBas\x00\x50", "latin1");
/** The server calls these final, but they end only the scanner. */
const LOST_SCANNER = /\.(UnknownScanner|OutOfOrderScannerNext|ScannerReset|Lease|RegionServer\w+)Exception$/;

function failureOf({ className = "", trace = "", isFinal }: Exception, server: string): Error {
  const text = trace.split("\n", 1)[0]?.replace(/\b(?:[a-z]\w*\.)+(?=\w+Exception)/g, "") || className;
  const family = /Column family (.*?) does not exist in region/.exec(text)?.[1];
  if (family !== undefined) return new JobError(`the table has no column family "${family}"`);
  if (/Authentication is required/.test(text)) {
    return new JobError(`${server} wants a Kerberos login, which is not supported for HBase`);
  }
  return new (isFinal && !LOST_SCANNER.test(className) ? RunError : Error)(`${server}: ${text}`);
}

/** One scan within one region, on a connection of its own. After a failure it is of no more use. */
export class Scanner {
  private readonly socket: FramedSocket;
  private calls = 0;
  private id?: bigint;
  /** The last row so far. Its other cells may be in the next page. */
  private unfinished: Buffer = Buffer.alloc(0);

  /** It scans from the `start` to the `end` of `region`, which may be narrowed. */
  constructor(
    readonly region: Region,
    private readonly selection: Selection,
    signal: AbortSignal,
  ) {
    this.socket = new FramedSocket("the region server", region.server, signal);
  }

  /** Throws whatever a scan would throw at its start, and reads no row. */
  async probe(): Promise<void> {
    await this.call({ ...this.opening(), rows: 0, close: true }).finally(() => this.close());
  }

  /** Gives at least one row, or else the end. */
  async next(): Promise<Page> {
    for (;;) {
      const place = this.id === undefined ? this.opening() : { scanner: this.id };
      const paging = { rows: PAGE_ROWS, sequence: this.calls, takesPartialRows: true, takesHeartbeats: true };
      const { reply, block } = await this.call({ ...place, ...paging });
      this.id ??= reply.scanner;

      const cells = new Cells(Buffer.concat([this.unfinished, block]));
      let [count, lastStart, startBefore] = [0, 0, 0];
      while (cells.next()) {
        if (cells.start >= this.unfinished.length) count++;
        if (!cells.startsRow) continue;
        startBefore = lastStart;
        lastStart = cells.start;
      }
      // A scanner that the server has already closed is answered with an empty message, which is not the end.
      if (reply.hasMoreInRegion === undefined || count !== sumOf(reply.cellCounts, (cellCount) => cellCount)) {
        throw new Error(`${this.socket.name}: its page of rows is incomplete`);
      }
      if (!reply.hasMoreInRegion) return { cells: cells.bytes };
      this.unfinished = cells.bytes.subarray(lastStart);
      const before = new Cells(cells.bytes.subarray(startBefore, lastStart));
      if (before.next()) return { cells: cells.bytes.subarray(0, lastStart), lastRow: before.row };
    }
  }

  close(): void {
    this.socket.close();
  }

  private opening(): Pick<ScanRequest, "region" | "scan"> {
    const { name, start, end } = this.region;
    // A full scan must not push the cluster's other users out of its cache.
    const scan = { ...this.selection, start, end, cacheBlocks: false, pageBytes: PAGE_BYTES };
    return { region: { form: BY_FULL_NAME, name }, scan };
  }

  private async call(request: ScanRequest): Promise<{ reply: ScanReply; block: Buffer }> {
    const id = this.calls++;
    const call = framed(
      delimited(messages.callHeader.encode({ id, method: "Scan", hasBody: true, timeoutMs: TIMEOUT_MS })),
      delimited(messages.scanRequest.encode(request)),
    );
    const frame = await this.socket.ask(id === 0 ? Buffer.concat([greeting(), call]) : call, TIMEOUT_MS);
    const [headerBytes, rest] = undelimited(frame);
    const header = messages.replyHeader.decode(headerBytes);
    if (header.exception) throw failureOf(header.exception, this.socket.name);
    if (header.id !== id) throw new Error(`${this.socket.name}: it answered another call`);
    const [replyBytes, block] = undelimited(rest);
    return { reply: messages.scanReply.decode(replyBytes), block };
  }
}

function greeting(): Buffer {
  const cellCodec = "org.apache.hadoop.hbase.codec.KeyValueCodec";
  const header = messages.greeting.encode({ user: { name: userName() }, service: "ClientService", cellCodec });
  return Buffer.concat([PREAMBLE, framed(header)]);
}
