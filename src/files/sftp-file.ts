// The three requests of SFTP version 3 that reading a file takes.
import { framed, int32 } from "../base/framing.js";
import type { SftpAccess } from "./file-store.js";
import type { StreamedFile } from "./one-file-store.js";
import { openSftp, type SftpChannel } from "./sftp-channel.js";

const REQUEST = { open: 3, read: 5, stat: 17 };
const STATUS_REPLY = 101;
const STATUS = { endOfFile: 1, noSuchFile: 2 };
const HAS = { size: 1, owner: 2, mode: 4, times: 8 };
const FOR_READING = 1;
const MODE = { type: 0o170000, folder: 0o040000 };
/** The most that every server must give at once. */
const READ_BYTES = 32 << 10;
const READS_AT_ONCE = 128;

/** The next reply. It has no body if its status is the `expected` one, and any other status is thrown. */
async function replyOf(channel: SftpChannel, expected?: number): Promise<{ id: number; body?: Buffer }> {
  const packet = await channel.receive();
  const [id, body] = [packet.readUInt32BE(1), packet.subarray(5)];
  if (packet[0] !== STATUS_REPLY) return { id, body };
  if (body.readUInt32BE() === expected) return { id };
  throw new Error(body.toString("utf8", 8, 8 + body.readUInt32BE(4)) || `SFTP status ${body.readUInt32BE()}`);
}

function infoOf(attributes: Buffer): { size: number; stamp: string } {
  const flags = attributes.readUInt32BE();
  if (!(flags & HAS.size)) throw new Error("the server does not tell the file's size");
  const modeAt = flags & HAS.owner ? 20 : 12;
  const timesAt = flags & HAS.mode ? modeAt + 4 : modeAt;
  if (flags & HAS.mode && (attributes.readUInt32BE(modeAt) & MODE.type) === MODE.folder) {
    throw new Error("it is a folder: name one file");
  }
  const stamp = flags & HAS.times ? String(attributes.readUInt32BE(timesAt + 4)) : "";
  return { size: Number(attributes.readBigUInt64BE(4)), stamp };
}

/** The bytes from `start` up to the first reply that is short. Replies may come in any order. */
async function readRound(channel: SftpChannel, handle: Buffer, start: number, reads: number): Promise<Buffer> {
  for (let id = 0; id < reads; id++) {
    const offset = Buffer.alloc(8);
    offset.writeBigUInt64BE(BigInt(start + id * READ_BYTES));
    channel.send(REQUEST.read, int32(id), handle, offset, int32(READ_BYTES));
  }
  const parts: Buffer[] = Array(reads).fill(Buffer.alloc(0));
  for (let count = 0; count < reads; count++) {
    const { id, body } = await replyOf(channel, STATUS.endOfFile);
    if (body !== undefined) parts[id] = body.subarray(4, 4 + body.readUInt32BE());
  }
  return Buffer.concat(parts.slice(0, parts.findIndex((part) => part.length !== READ_BYTES) + 1 || reads));
}

export function sftpFile(access: SftpAccess): StreamedFile {
  const path = framed(Buffer.from(access.path));
  return {
    async stat() {
      const channel = await openSftp(access);
      try {
        channel.send(REQUEST.stat, int32(0), path);
        const { body } = await replyOf(channel, STATUS.noSuchFile);
        return body && infoOf(body);
      } finally {
        channel.close();
      }
    },

    async *from(start) {
      const channel = await openSftp(access);
      try {
        channel.send(REQUEST.open, int32(0), path, int32(FOR_READING), int32(0));
        const { body: handle = Buffer.alloc(0) } = await replyOf(channel);
        // A reader that wants only the first lines pays for little more.
        for (let at = start, reads = READS_AT_ONCE / 16; ; reads = READS_AT_ONCE) {
          const bytes = await readRound(channel, handle, at, reads);
          if (bytes.length === 0) return;
          at += bytes.length;
          yield bytes;
        }
      } finally {
        channel.close();
      }
    },
  };
}
