import { readWhole } from "../../files/read-whole.js";
import { storeFor } from "../../files/store-for.js";
import { addon } from "../../native/addon.js";
import type { TextFile } from "../text/text-file.js";
import { MAX_ROW_BYTES } from "../text/text-layout.js";

const WINDOW_BYTES = { first: 256 << 10, usual: 4 << 20 };

/** The keys of a file's rows, a stretch at a time. What is not JSON is reported later, when the rows are read. */
export async function* samplesOf(text: TextFile): AsyncGenerator<{ seen: boolean[]; keys: string[] }> {
  const layout = text.layout.syntax.json;
  let start = text.layout.offset;
  for (let size = WINDOW_BYTES.first; layout && size <= 2 * MAX_ROW_BYTES; ) {
    const { bytes, size: found, endsText } = await text.bytes.window(start, start + size);
    const window =
      "parts" in bytes
        ? Buffer.concat(bytes.parts)
        : await readWhole(await storeFor(bytes.path, { s3: {} }), bytes.path, { start, end: start + found });
    const sample = addon().sampleJson({ bytes: window, layout, endsText });
    yield sample;
    if (endsText || sample.hasFault) break;
    if (sample.end === 0 || size < WINDOW_BYTES.usual) size *= 2;
    start += sample.end;
    text.bytes.discardBefore(start);
  }
}
