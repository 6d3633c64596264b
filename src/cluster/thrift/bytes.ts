/** The bytes are not the Thrift message that was expected. */
export class MalformedMessage extends Error {}

/** Reads one frame, and never past its end. */
export class Reader {
  private at = 0;

  constructor(readonly frame: Buffer) {}

  get remaining(): number {
    return this.frame.length - this.at;
  }

  /** Passes so many bytes, and gives their place in `frame`. */
  advance(size: number): number {
    if (size > this.remaining) throw new MalformedMessage("it ends in the middle of a value");
    this.at += size;
    return this.at - size;
  }

  /** A count of bytes or of elements. Each takes a byte at least, so a false count cannot make us allocate. */
  count(): number {
    const count = this.frame.readInt32BE(this.advance(4));
    if (count < 0 || count > this.remaining) throw new MalformedMessage(`it holds an impossible length, ${count}`);
    return count;
  }

  bytes(size: number): Buffer {
    return this.frame.subarray(this.advance(size), this.at);
  }
}

const LONGEST_COPIED = 256;

/** Collects a message as pieces, so that large buffers reach the socket without being copied. */
export class Writer {
  readonly pieces: Uint8Array[] = [];
  size = 0;
  open = Buffer.allocUnsafe(0);
  private used = 0;

  /** Gives the place in `open` for so many bytes. */
  reserve(size: number): number {
    if (this.used + size > this.open.length) {
      this.flush();
      this.open = Buffer.allocUnsafe(8 * LONGEST_COPIED);
    }
    this.used += size;
    this.size += size;
    return this.used - size;
  }

  /** Makes `pieces` complete. */
  flush(): void {
    if (this.used === 0) return;
    this.pieces.push(this.open.subarray(0, this.used));
    this.open = this.open.subarray(this.used);
    this.used = 0;
  }

  bytes(piece: Uint8Array): void {
    // A request for many keys would otherwise be thousands of writes to the socket.
    if (piece.length <= LONGEST_COPIED) {
      const at = this.reserve(piece.length);
      this.open.set(piece, at);
      return;
    }
    this.flush();
    this.pieces.push(piece);
    this.size += piece.length;
  }
}
