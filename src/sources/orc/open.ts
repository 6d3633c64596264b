import type { BatchSource } from "../batch-source.js";
import type { ColumnarFormat, CutTask, OpenTask } from "../columnar/format.js";
import { type ColumnarRequest, openColumnar } from "../columnar/open.js";
import { protobufMessages } from "../protobuf.js";
import { placeByNumber, refuseEventColumns } from "./table-layout.js";

declare module "../../native/addon.js" {
  interface Tasks {
    openOrc: OpenTask;
    cutStripe: CutTask;
  }
}

const message = protobufMessages("message Postscript { optional uint64 footerBytes = 1; }");
const Postscript = message<{ footerBytes?: bigint }>("Postscript");

/** A file ends with its footer, a postscript, and one byte of the postscript's size. */
const TRAILER_BYTES = 256;

export const ORC: ColumnarFormat = {
  kind: "orc",
  name: "ORC",
  openTask: "openOrc",
  cutTask: "cutStripe",
  trailerBytes: TRAILER_BYTES,
  tailBytes(trailer) {
    try {
      return (
        TRAILER_BYTES + Number(Postscript.decode(trailer.subarray(-1 - (trailer.at(-1) ?? 0), -1)).footerBytes ?? 0)
      );
    } catch {
      return TRAILER_BYTES;
    }
  },
  placeOfUnnamed: placeByNumber,
  checkColumns: refuseEventColumns,
};

export const openOrc = (request: ColumnarRequest): Promise<BatchSource> => openColumnar(ORC, request);
