import { isSlip } from "../../base/nearest.js";
import type { FileStore } from "../../files/file-store.js";
import type { InputFile } from "../../files/find-files.js";
import { TextFile } from "../text/text-file.js";
import type { TextRequest } from "../text/text-format.js";
import { entryError } from "../wanted-columns.js";
import { samplesOf } from "./samples.js";

/**
 * A key that no row has may be an optional one. But if the first rows have nearly its name instead, loading them would
 * overwrite the property with NULL throughout. Only then are all rows searched for it.
 */
export async function refuseMisspeltKeys(files: readonly InputFile[], store: FileStore, request: TextRequest) {
  const { columns } = request;
  const used = new Set(columns.map((name) => name.split(".")[0]?.toLowerCase()));
  let slips: { name: string; place: number; key: string }[] | undefined;
  for (const file of files.filter(({ size }) => size > 0)) {
    const text = await TextFile.open(file, store, request);
    try {
      for await (const { seen, keys } of text ? samplesOf(text) : []) {
        const unused = keys.filter((key) => !used.has(key.toLowerCase()));
        slips ??= columns.flatMap((name, place) => {
          const key = seen[place] ? undefined : unused.find((other) => isSlip(name, other));
          return key === undefined || Object.hasOwn(file.partitionColumns, name) ? [] : { name, place, key };
        });
        slips = slips.filter(({ place }) => !seen[place]);
        if (slips.length === 0) return;
      }
    } finally {
      text?.bytes.close();
    }
  }
  const [slip] = slips ?? [];
  if (slip) throw entryError(request, `no row has the key "${slip.name}": did you mean "${slip.key}"?`);
}
