import { partitionOf } from "../../native/keys.js";
import type { OutputReader } from "../../output/output-reader.js";
import { type Change, isPair, readChanges, readPairs, samplePairs } from "../../output/read-pairs.js";
import type { SstFile } from "../../sinks/sst/manifest.js";
import type { Constant } from "../../space/defaults/expression.js";
import { findSchema, type Schema } from "../../space/space.js";
import { withText } from "../replicas/scan-replica.js";
import { loadedTypes } from "../target-differences.js";
import { valueReader } from "../top-up/stored-values.js";
import { canBeAskedFor, groupBy, type SampleRow } from "./sample-row.js";
import { toConstant } from "./values.js";

const ROWS_PER_FILE = 8;
const ROWS_PER_TYPE = 4;

/** Rows spread over a file of tags or edges, which lies at the local `path`. */
export async function sampleFile(output: OutputReader, file: SstFile, path: string): Promise<SampleRow[]> {
  const { pool, manifest } = output;
  const pairs = await samplePairs(pool, path, ROWS_PER_FILE);
  // Such a seek finds the first key of a vertex, which is seldom a later type or an incoming edge. So seek those too.
  const vertexSize = 4 + manifest.snapshot.space.vid.length;
  const vertices = new Set(pairs.map(({ key }) => key.slice(0, vertexSize)));
  const ids = loadedTypes(manifest)
    .filter(({ kind }) => kind === file.kind)
    .map(({ kind, name }) => findSchema(manifest.snapshot, kind, name)?.id ?? 0)
    .flatMap((id) => (file.kind === "edge" ? [id, -id] : [id]));
  for (const id of ids) {
    const type = Buffer.alloc(4);
    type.writeInt32LE(id);
    for (const vertex of vertices) {
      const found = pairs.filter(({ key }) => key.startsWith(type.toString("latin1"), vertexSize));
      if (found.length >= ROWS_PER_TYPE) break;
      if (found.some(({ key }) => key.startsWith(vertex))) continue;
      const { value: page } = await readPairs(pool, { file: path }, vertex + type.toString("latin1")).next();
      pairs.push(...page.slice(0, 1));
    }
  }
  const tombstones = file.tombstones ? await sampleTombstones(output, path) : [];
  return [...pairs, ...tombstones].map((change) => toSampleRow(output, change)).filter(canBeAskedFor);
}

/** A seek passes over tombstones, so these are spread over the first page that has any. */
async function sampleTombstones({ pool, decoder }: OutputReader, path: string): Promise<Change[]> {
  for await (const page of readChanges(pool, path)) {
    const types = groupBy(
      page.filter((change) => !isPair(change)),
      ({ key }) => decoder.typeIdOf(key),
    );
    if (types.length > 0)
      return types.flatMap((own) => own.filter((_, at) => at % Math.ceil(own.length / ROWS_PER_TYPE) === 0));
  }
  return [];
}

export function toSampleRow(
  { decoder, manifest }: Pick<OutputReader, "decoder"> & { manifest: Pick<OutputReader["manifest"], "snapshot"> },
  pair: Change,
): SampleRow {
  const row = decoder.row(pair);
  const schema = (
    "tag" in row ? findSchema(manifest.snapshot, "tag", row.tag) : findSchema(manifest.snapshot, "edge", row.edge)
  ) as Schema;
  return {
    storedKey: pair.key,
    partition: partitionOf(pair.key),
    place: "tag" in row ? "vertex" : decoder.isInEdge(pair.key) ? "in" : "out",
    schema,
    key: "tag" in row ? [row.id] : [row.source, row.target, row.rank],
    ...(isPair(pair) ? { values: constantsOf(schema, pair.value) } : { values: [], isDeleted: true }),
  };
}

const readers = new WeakMap<Schema, ReturnType<typeof valueReader>>();

function constantsOf(schema: Schema, row: Buffer): Constant[] {
  const read = readers.get(schema) ?? valueReader(schema, schema.columns);
  readers.set(schema, read);
  const values = withText(read(row)) ?? [];
  return values.map((value) => toConstant(value) as Constant);
}
