import path from "node:path";

// A location is a local path or a URL. As in Hadoop, a URL's path is literal: `%`, `?` and `#` are part of a name.
const URL_PARTS = /^([a-z][a-z0-9+.-]+):\/\/([^/]*)(.*)$/is;
const FILE_URL = /^file:(?:\/\/(?:localhost)?|(?!\/\/))(\/.*)$/is;

export function isUrl(location: string): boolean {
  return URL_PARTS.test(location);
}

export interface UrlParts {
  /** In lower case. */
  readonly scheme: string;
  readonly authority: string;
  /** Starts with a slash, and has none doubled or at its end. */
  readonly path: string;
}

export function splitUrl(url: string): UrlParts {
  const [, scheme = "", authority = "", rest = ""] = URL_PARTS.exec(url) ?? [];
  return { scheme: scheme.toLowerCase(), authority, path: path.posix.resolve("/", rest) };
}

/** A `file:` URL as a path; any other location as it is. */
export function withoutFileScheme(location: string): string {
  return FILE_URL.exec(location)?.[1] ?? location;
}

export function joinLocation(folder: string, ...names: string[]): string {
  if (!isUrl(folder)) return path.join(folder, ...names);
  const { scheme, authority, path: folderPath } = splitUrl(folder);
  return `${scheme}://${authority}${path.posix.join(folderPath, ...names)}`;
}

export function parentLocation(location: string): string {
  return joinLocation(location, "..");
}

export function baseName(location: string): string {
  return path.posix.basename(isUrl(location) ? splitUrl(location).path : location);
}

/** Name order: by UTF-8 bytes, so that it is the same in every store and locale. */
export function inNameOrder<T extends { readonly location: string }>(files: readonly T[]): T[] {
  const keyOf = (name: string) => (/^[ -~]*$/.test(name) ? name : Buffer.from(name).toString("latin1"));
  return files
    .map((file) => ({ file, key: keyOf(file.location) }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ file }) => file);
}
