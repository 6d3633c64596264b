import { findFiles, type InputFile } from "../../files/find-files.js";
import { isUrl } from "../../files/location.js";
import { storeFor } from "../../files/store-for.js";
import type { FileSource } from "../../job/job.js";
import type { SourceType } from "../source-type.js";

const hadoopUrl = ({ location }: InputFile): string =>
  isUrl(location) ? location.replace(/^s3n?:/i, "s3a:") : `file://${location}`;

export const orc: SourceType<FileSource> = {
  read: async (_, { readPath }) => ({ kind: "orc", path: await readPath() }),
  cells: { hasMembers: true },
  describe: ({ path }) => `orc ${path}`,
  identity: ({ kind, path }) => ({ kind, path }),
  open: async (request) => (await import("./open.js")).openOrc(request),
  spark: {
    // Spark spells lists, and times as text, in its own way, and the graphs that it has loaded hold those spellings.
    isPreferred: () => true,
    async query({ path }, job) {
      const files = (await findFiles(path, await storeFor(path, job))).filter((file) => file.size > 0);
      return { query: { kind: "orc", files: files.map(hadoopUrl) }, origin: path, files };
    },
  },
};
