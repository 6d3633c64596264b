import { MalformedMessage, Reader, Writer } from "./bytes.js";
import { type Codec, i8, i16, i32, struct, text } from "./codec.js";

/** A call of a service. One without a `result` is one-way. */
export interface Method<Arguments, Result> {
  readonly name: string;
  readonly arguments: Codec<Arguments>;
  readonly result?: Codec<Result>;
}

export const MessageType = { call: 1, reply: 2, exception: 3, oneWay: 4 } as const;

interface Header {
  readonly type: number;
  readonly name: string;
  readonly sequence: number;
}

const VERSION_1 = 0x80010000 | 0;

/** Far above any reply that we ask for, and below what the first bytes of HTTP, SSH or TLS would announce. */
const MAX_FRAME_BYTES = 256 * 2 ** 20;

/** The server answered with a Thrift exception, such as for a method that it lacks. */
export class ThriftException extends Error {}

const exception = struct({ message: [1, text, "optional"] });

export function encodeFrame<T>(header: Header, codec: Codec<T>, body: T): Uint8Array[] {
  const writer = new Writer();
  i32.write(writer, VERSION_1 | header.type);
  text.write(writer, header.name);
  i32.write(writer, header.sequence);
  codec.write(writer, body);
  writer.flush();
  const size = Buffer.allocUnsafe(4);
  size.writeInt32BE(writer.size);
  return [size, ...writer.pieces];
}

export function readHeader(reader: Reader): Header {
  const word = i32.read(reader);
  if ((word & ~0xff) !== VERSION_1) throw new MalformedMessage("it is not in Thrift's binary protocol");
  return { type: word & 0xff, name: text.read(reader), sequence: i32.read(reader) };
}

export function decodeReply<Result>(frame: Buffer, name: string, sequence: number, result: Codec<Result>): Result {
  const reader = new Reader(frame);
  const header = readHeader(reader);
  if (header.type === MessageType.exception) throw new ThriftException(exception.read(reader).message);
  if (header.type !== MessageType.reply || header.name !== name || header.sequence !== sequence) {
    throw new MalformedMessage("it answers another call");
  }
  if (i8.read(reader) !== result.type || i16.read(reader) !== 0) throw new MalformedMessage("it holds no result");
  const value = result.read(reader);
  if (i8.read(reader) !== 0 || reader.remaining > 0) throw new MalformedMessage("it goes on after its result");
  return value;
}

/** Cuts a stream into frames, without their lengths. */
export class FrameSplitter {
  private chunks: Buffer[] = [];
  private held = 0;
  private frameSize: number | undefined;

  push(chunk: Buffer): Buffer[] {
    this.chunks.push(chunk);
    this.held += chunk.length;
    const frames: Buffer[] = [];
    while (this.held >= (this.frameSize ?? 4)) {
      const taken = this.take(this.frameSize ?? 4);
      if (this.frameSize !== undefined) {
        frames.push(taken);
        this.frameSize = undefined;
        continue;
      }
      this.frameSize = taken.readUInt32BE();
      if (this.frameSize > MAX_FRAME_BYTES) {
        throw new MalformedMessage(`it announces ${this.frameSize} bytes, and the limit is ${MAX_FRAME_BYTES}`);
      }
    }
    return frames;
  }

  private take(size: number): Buffer {
    const all = (this.chunks.length === 1 && this.chunks[0]) || Buffer.concat(this.chunks);
    this.held -= size;
    this.chunks = this.held > 0 ? [all.subarray(size)] : [];
    return all.subarray(0, size);
  }
}
