import { jsonValue } from "../../base/json.js";
import { sqlName } from "../../job/expression-text.js";
import { deriveColumn, freeName } from "../tables/derive-column.js";
import type { ScanContext, Table, TableColumn } from "../tables/table.js";
import { isIdWord, isRole } from "../vocabulary.js";
import { isInteger, isNamedAsId, wordsIn } from "./column-names.js";
import type { EndTags } from "./end-tags.js";
import { guessReference, linkOf } from "./links.js";
import type { Part } from "./part.js";

/** A longer item is text, and would lengthen every id of the space. */
const MAX_ITEM_BYTES = 128;
const MAX_ITEM_WORDS = 5;
/** The least share of cells with several items. */
const SEVERAL = 0.05;

interface ListForm {
  /** The expression for a cell's items. */
  readonly array: string;
  /** Undefined for a cell that is no list of plain values. */
  itemsOf(cell: string): (string | null)[] | undefined;
}

function arrayItems(cell: string): (string | null)[] | undefined {
  // JSON.parse would round a long integer, so each is read as text.
  const quoted = cell.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) =>
    token[0] === '"' ? token : `"${token}"`,
  );
  const items = jsonValue(quoted);
  return Array.isArray(items) && items.every((item) => item === null || typeof item === "string") ? items : undefined;
}

/** A comma, or any mark with a space after it, also stands in prose, and so needs a plural for the column's name. */
function separatorOf(column: TableColumn): string | undefined {
  const { examples, readings, openKey } = column.profile;
  if (readings.length > 0 || openKey !== undefined || examples.length === 0) return undefined;
  const name = wordsIn(column).at(-1) ?? "";
  const isPlural =
    /[^su]s$|^list$/.test(name) && !/^(notes|comments|details|remarks|directions|coordinates)$/.test(name);
  const isItem = (item: string) =>
    item.trim().split(" ").length <= MAX_ITEM_WORDS &&
    !/[={}[\]"\n]|&#?\w+$/.test(item) &&
    item.includes("(") === item.includes(")");
  return ["|", ";", ","].find((mark) => {
    const several = examples.filter((cell) => cell.slice(1, -1).includes(mark));
    const isTight = mark !== "," && several.every((cell) => !cell.includes(`${mark} `));
    const areNumbers = mark === "," && several.every((cell) => /^\D?\d{1,3}(,\d{3})+(\.\d+)?$/.test(cell));
    const isCommon = several.length >= SEVERAL * examples.length;
    return isCommon && (isTight || isPlural) && !areNumbers && examples.every((cell) => cell.split(mark).every(isItem));
  });
}

function formOf(column: TableColumn): ListForm | undefined {
  const { nested, values, examples } = column.profile;
  const name = sqlName(column.name);
  if (nested > 0)
    return nested === values && examples.every(arrayItems) ? { array: name, itemsOf: arrayItems } : undefined;
  const mark = separatorOf(column);
  return mark === undefined ? undefined : { array: `split(${name}, '[${mark}]')`, itemsOf: (cell) => cell.split(mark) };
}

/** Undefined unless every item can be an id. */
async function itemsIn(table: Table, column: TableColumn, form: ListForm, context: ScanContext) {
  const name = freeName(table, "item");
  let areAllLists = true;
  function valuesOf([cell = null]: readonly (string | null)[]) {
    const items = cell === null || column.profile.nullTexts.has(cell) ? [] : form.itemsOf(cell);
    areAllLists &&= items !== undefined;
    return (items ?? []).map((item) => item?.replace(/^ +| +$/g, "") || null);
  }
  const computedBy = [`explode(${form.array}) AS ${name}`, `nullif(trim(${name}), '') AS ${name}`];
  const items = await deriveColumn(
    table,
    { name, origin: `the items of ${column.name}`, from: [column], computedBy, valuesOf },
    context,
  );
  const { values, maxBytes, readings, nullTexts } = items.profile;
  for (const text of column.profile.nullTexts) nullTexts.add(text);
  const areNames = readings.length === 0 || isInteger(items);
  // The items are called as their column is, and `friend_ids` holds a `friend_id` in each.
  const property = column.name.replace(/(?<=id)s$/i, "");
  return areAllLists && areNames && values > 0 && maxBytes <= MAX_ITEM_BYTES ? { ...items, property } : undefined;
}

function tagOfItems(tag: Part, items: TableColumn, ends: EndTags): Part | undefined {
  const words = wordsIn(items).filter((word) => !isIdWord(word));
  if (words.some(isRole) && ends.share(items, tag) > 0) return tag;
  const known = guessReference(tag, items, ends);
  // Other integers are rather measurements than ids.
  if (known || (isInteger(items) && !isNamedAsId(items))) return known;
  return ends.imply(words.join("_") || `${tag.name}_item`, tag, items);
}

/** An edge from each vertex to each item of its lists. The list itself stays a property. */
export async function listsOf(
  part: Part,
  ends: EndTags,
  context: ScanContext,
): Promise<{ links: Part[]; notes: string[] }> {
  const [links, notes]: [Part[], string[]] = [[], []];
  for (const column of part.table.columns) {
    const isFree = column.role === "property" && !column.refersTo && !part.ids.includes(column);
    const form = isFree && (column.type === undefined || part.table.isLive) ? formOf(column) : undefined;
    if (form === undefined) continue;
    const items = part.kind === "tag" ? await itemsIn(part.table, column, form, context) : undefined;
    const tag = items && tagOfItems(part, items, ends);
    if (items && tag) links.push(linkOf(part, items, [tag], column.name));
    const fate = tag
      ? `each item also becomes an edge to ${tag.name}`
      : "explode in columns would make a row of each item";
    notes.push(`${part.table.path} has lists in ${column.name}. They are stored as text, and ${fate}.`);
  }
  return { links, notes };
}
