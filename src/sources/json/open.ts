import { addon } from "../../native/addon.js";
import type { TextFormat } from "../text/text-format.js";
import { byteOrderMarkSize, type LayoutRequest, lineEndOf, type TextLayout } from "../text/text-layout.js";
import { keysSeen } from "../text/text-notes.js";
import type { JsonLayout } from "./native.js";
import { recordsIn } from "./records.js";
import type { JsonSource } from "./source.js";

function swapCase(name: string): string {
  return name.replace(/\p{L}/gu, (letter) => {
    const other = letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
    return other.length === letter.length && Buffer.byteLength(other) === Buffer.byteLength(letter) ? other : letter;
  });
}

/** The opening bracket of an array, with the blanks before it. */
function arrayOpening(text: string, isRecords: boolean): string | undefined {
  const bracket = /^\s*\[(?=\s*(\S?))/.exec(text);
  // Among lines of objects, one such as [1, 2] is a bad row, even if it comes first.
  const isBadRow = !isRecords && !/[{\]]/.test(bracket?.[1] ?? "") && /^\{.*\},?[ \t]*$/m.test(text);
  return isBadRow ? undefined : bracket?.[0];
}

function recordsAdvice(text: string): string[] {
  const key = /"([\w -]+)"\s*:\s*\[\s*\{/.exec(text)?.[1];
  return key === undefined ? [] : [`if the rows are in an array such as "${key}", name it with records`];
}

function chooseLayout(request: LayoutRequest, { records }: JsonSource): TextLayout | undefined {
  const { columns, head, headEndsText, firstLine = 1 } = request;
  const start = byteOrderMarkSize(head);
  const lineEnd = lineEndOf(head);
  const text = head.toString("latin1", start);
  if (text.trim() === "") return undefined;
  const opening = arrayOpening(text, records !== undefined);
  const offset = start + (opening?.length ?? 0);
  const names = columns.map((name) => ({ text: name, swapped: swapCase(name) }));
  const layout: JsonLayout = { form: opening === undefined ? "objects" : "array", lineEnd, names };

  const { seen } = addon().sampleJson({ bytes: head.subarray(offset), layout, endsText: headEndsText });
  const found = columns.map((_, place) => keysSeen(seen, place, columns.length));
  const settled = names.map((name, place) => ({ ...name, isExactOnly: found[place]?.inBothCases }));
  return {
    syntax: { json: { ...layout, names: settled } },
    offset,
    line: firstLine + (opening ?? "").split(lineEnd).length - 1,
    warnings: found.length > 0 && !found.some(({ atAll }) => atAll) ? recordsAdvice(text) : [],
  };
}

export function jsonFormat(source: JsonSource): TextFormat {
  const { encoding, records } = source;
  return {
    encoding,
    unwrap: (entry, location) =>
      records === undefined ? undefined : (chunks, notes) => recordsIn(chunks, { entry, location, records }, notes),
    async settle(...what) {
      await (await import("./misspelt-keys.js")).refuseMisspeltKeys(...what);
      return {};
    },
    chooseLayout: (request) => chooseLayout(request, source),
  };
}
