import { on } from "node:events";
import { connect, type Socket } from "node:net";
import { codeOf, messageOf } from "../../base/errors.js";
import { formatAddress } from "../../cluster/address.js";
import { FrameSplitter } from "../../cluster/thrift/message.js";
import type { Address } from "../../job/job.js";

/** A connection that carries one question at a time. */
export class FramedSocket {
  readonly name: string;
  private readonly socket: Socket;
  private readonly frames: AsyncIterator<Buffer[]>;

  constructor(
    role: string,
    address: Address,
    private readonly signal: AbortSignal,
  ) {
    signal.throwIfAborted();
    this.name = `${role} at ${formatAddress(address)}`;
    // Our own follower of the signal, on which Node would warn of more than ten listeners.
    const socket = connect({ ...address, noDelay: true, signal: AbortSignal.any([signal]) });
    const splitter = new FrameSplitter();
    socket.on("data", (chunk) => {
      try {
        for (const frame of splitter.push(chunk)) socket.emit("frame", frame);
      } catch {
        socket.destroy(new Error("it speaks another protocol"));
      }
    });
    socket.on("end", () => socket.destroy(new Error("it closed the connection")));
    socket.on("error", () => {});
    this.frames = on(socket, "frame");
    this.socket = socket;
  }

  async ask(question: Buffer, timeoutMs: number): Promise<Buffer> {
    const giveUp = () => this.socket.destroy(new Error(`it did not answer within ${timeoutMs / 1000} s`));
    const timer = setTimeout(giveUp, timeoutMs);
    try {
      this.socket.write(question);
      return (await this.frames.next()).value[0];
    } catch (cause) {
      this.signal.throwIfAborted();
      throw new Error(`${this.name}: ${messageOf(cause) || codeOf(cause)}`, { cause });
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.socket.destroy();
  }
}
