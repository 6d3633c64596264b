import { cellAt } from "../../src/sources/batch-builder.js";
import { openBatchSource } from "../../src/sources/open-source.js";

/** An entry with only what sources look at. */
export function entryOf(source, more = {}) {
  return {
    kind: "tag",
    name: "thing",
    key: "tags.0",
    at: { file: "job.conf", line: 7 },
    sink: "client",
    source,
    ...more,
  };
}

/** Opens an entry's source, and gives it with its events and a way to abort it. */
export async function openEntry(entry, columns, job = { nebula: { space: "test" }, entries: [entry] }) {
  const events = [];
  const stop = new AbortController();
  const request = {
    job,
    entry,
    columns,
    signal: stop.signal,
    emit: (event) => events.push(event),
  };
  return { source: await openBatchSource(request), events, stop, request };
}

export function rowsOfGroup({ batches }) {
  return batches.flatMap(({ rows, columns }) =>
    Array.from({ length: rows }, (_, row) => columns.map((column) => cellAt(column, row))),
  );
}

export async function readAll(entry, columns, skipRows = 0) {
  const { source } = await openEntry(entry, columns);
  const groups = [];
  try {
    for await (const group of source.read(skipRows)) groups.push(rowsOfGroup(group));
  } finally {
    await source.close();
  }
  return groups.flat();
}
