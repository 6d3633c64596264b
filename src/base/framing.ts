/** Four bytes, the highest first, of a number with or without a sign. */
export function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value >>> 0);
  return bytes;
}

/** The parts after their total size, which is how SFTP, Thrift, ZooKeeper and HBase frame a message. */
export function framed(...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([int32(body.length), body]);
}

/** The stream's bytes, in pieces of the size asked for. If it ends first, what `ended` gives is thrown. */
export function readerOf(stream: AsyncIterable<Buffer>, ended: () => Error | Promise<Error>) {
  const chunks = stream[Symbol.asyncIterator]();
  let rest: Buffer = Buffer.alloc(0);
  return async (size: number): Promise<Buffer> => {
    const parts = [rest];
    for (let held = rest.length; held < size; ) {
      const { done, value } = await chunks.next();
      if (done) throw await ended();
      parts.push(value);
      held += value.length;
    }
    const all = parts.length === 1 ? rest : Buffer.concat(parts);
    rest = all.subarray(size);
    return all.subarray(0, size);
  };
}
