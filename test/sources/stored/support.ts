import fs from "node:fs";
import path from "node:path";
import { onTestFinished } from "vitest";
import { formatAddress } from "../../../src/cluster/address.js";
import { outcome, storageService } from "../../../src/cluster/storage-service.js";
import { double, i8, i16, i32, i64, latin1, list, map, struct, text } from "../../../src/cluster/thrift/codec.js";
import { runDefinitions } from "../../../src/space/ngql/fresh-cluster.js";
import { folderWith, jobOf } from "../../support/jobs.js";
import { serveMetad } from "../../support/stand-in-metad.js";
import { handle, serveThrift } from "../../support/stand-in-thrift.js";

export const snapshotOf = (schema: string) =>
  runDefinitions(schema, "schema.ngql", { serverVersion: "3.8.0", utcOffsetSeconds: 0 })[0];

/** An entry for each type of a snapshot, which copies it whole. */
export function copyEntries({ tags, edges }, source, keys, sink = "sst") {
  const entry = ({ name, columns }) => ({
    name,
    type: { source, sink },
    fields: columns.map((column) => column.name),
    ...keys,
  });
  return {
    tags: tags.map((tag) => ({ ...entry(tag), vertex: "_vid" })),
    edges: edges.map((edge) => ({ ...entry(edge), source: "_src", target: "_dst", ranking: "_rank" })),
  };
}

/** A folder whose job copies a snapshot's types into the same space with other settings. */
export function copyJob(snapshot, source, keys, { partitions = snapshot.space.partitions, nebula = {} } = {}) {
  const folder = folderWith({
    "space.json": JSON.stringify({ ...snapshot, space: { ...snapshot.space, partitions } }),
  });
  const settings = { space: snapshot.space.name, schema: "space.json", ...nebula };
  return { folder, job: jobOf({ ...copyEntries(snapshot, source, keys), nebula: settings }) };
}

export const manifestIn = (output: string) => JSON.parse(fs.readFileSync(path.join(output, "manifest.json"), "utf8"));

/** Text is one character a byte, so that it can be any bytes. */
const value = struct({
  nVal: [1, i32, "optional"],
  iVal: [3, i64, "optional"],
  fVal: [4, double, "optional"],
  sVal: [5, latin1, "optional"],
  dtVal: [
    8,
    struct({
      year: [1, i16],
      month: [2, i8],
      day: [3, i8],
      hour: [4, i8],
      minute: [5, i8],
      sec: [6, i8],
      microsec: [7, i32],
    }),
    "optional",
  ],
});
const scanVertex = {
  ...storageService.scanVertex,
  result: struct({
    outcome: [1, outcome],
    data: [2, struct({ names: [1, list(text)], rows: [2, list(struct({ values: [1, list(value)] }))] }), "optional"],
    cursors: [3, map(i32, struct({ key: [1, latin1, "optional"] })), "optional"],
  }),
};
const toValue = (cell) =>
  cell === null
    ? { nVal: 0 }
    : ({ string: { sVal: cell }, bigint: { iVal: cell }, number: { fVal: cell } }[typeof cell] ?? cell);

/**
 * A metad and storage hosts that hold one tag's rows, given for each partition in stored order. `before` sees each
 * request first: it may give an error code, throw HangUp, wait, or say "unknown" to lack the tag as 3.8.0 does.
 */
export async function scriptedSpace(snapshot, rowsByPartition, { hosts = 1, before = (_call): unknown => 0 } = {}) {
  const calls = [];
  const partitions = rowsByPartition.map((_, place) => place + 1);
  const serve = (host: number) =>
    serveThrift([
      handle(storageService.getProps, ({ request: { items } }) => {
        const [[partition, keys]] = items;
        const ids = new Set(rowsByPartition[partition - 1].flatMap((row) => (row.expires ? [] : row._vid)));
        rowsByPartition[partition - 1] = rowsByPartition[partition - 1].filter((row) => !row.expires);
        const rows = keys.flatMap(({ values: [id] }) =>
          ids.has(id.sVal.replace(/\0+$/, "")) ? { values: [id, { sVal: id.sVal.replace(/\0+$/, "") }] } : [],
        );
        return { outcome: { failures: [] }, data: { rows } };
      }),
      handle(scanVertex, async ({ request: { cursors, types, limit, fromFollower } }) => {
        const [[partition, { key }]] = cursors;
        const call = { host, partition, start: Number(key), limit: Number(limit), fromFollower };
        calls.push(call);
        const code = await before(call);
        if (typeof code === "number" && code !== 0) return { outcome: { failures: [{ code, partition }] } };
        const { properties } = types[0];
        const [tag, all] = code === "unknown" ? ["", []] : [snapshot.tags[0].name, rowsByPartition[partition - 1]];
        const end = call.start + call.limit;
        const rows = all
          .slice(call.start, end)
          .map((row) => ({ ...row, _vid: row._vid.replace(/\0.*/s, "") }))
          .map((row) => ({ values: ["_vid", ...properties].map((name) => toValue(row[name])) }));
        return {
          outcome: { failures: [] },
          data: { names: ["_vid", ...properties.map((name) => `${tag}.${name}`)], rows },
          cursors: new Map([[partition, end < all.length ? { key: String(end) } : {}]]),
        };
      }),
    ]);
  const servers = await Promise.all(Array.from({ length: hosts }, (_, host) => serve(host)));
  const state = {
    snapshot,
    listeners: [],
    hosts: servers.map(({ address }) => ({ address, online: true, partitions })),
  };
  const metad = await serveMetad(state);
  onTestFinished(() => Promise.all([metad, ...servers].map((server) => server.close())));
  return { calls, state, servers, keys: { meta: [formatAddress(metad.address)], space: snapshot.space.name } };
}
