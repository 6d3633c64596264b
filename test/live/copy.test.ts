import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { formatAddress } from "../../src/cluster/address.js";
import { GraphClient } from "../../src/cluster/graph-client.js";
import { quoteName } from "../../src/space/quote.js";
import { folderWith, jobOf, pairsIn, runCli } from "../support/jobs.js";
import { answersOf, questionsFor } from "./support/answers.js";
import { context, dataPaths, GOLDEN_CASES, goldenFolder, type LiveSpace, liveSpace } from "./support/live-cluster.js";
import { openReader } from "./support/reader.js";

/** Copies a space with the two commands of docs/copying.md. */
async function copyOf({ job: { nebula }, space: source }: LiveSpace, partitions: number, flags = ["--load"]) {
  const space = `${source}_${randomBytes(2).toString("hex")}`;
  const folder = folderWith();
  const env = { NEBULA_USER: nebula.user, NEBULA_PASSWORD: nebula.password };
  const run = async (...args: string[]) => {
    const { status, stdout, stderr } = await runCli(folder, args, { env });
    expect(status, stdout + stderr).toBe(0);
  };
  const outside = new GraphClient(nebula, context.signal);
  onTestFinished(() => outside.execute(`DROP SPACE IF EXISTS ${space}`).finally(() => outside.close()));

  const url = `nebula://${formatAddress(nebula.graph[0])}/${source}`;
  await run("init", url, "--space", space, "--partitions", String(partitions));
  const load = JSON.stringify({ dataPaths, httpPorts: nebula.load.httpPorts });
  await run("-c", "job.conf", "--create-schema", ...flags, "--set", `nebula.load=${load}`);
  const reader = await openReader(nebula.graph[0], nebula.user, nebula.password, space);
  onTestFinished(() => reader.close());
  return { space, folder, load, run, query: (statement: string) => reader.query(statement) };
}

async function definitionQuestions(space: LiveSpace) {
  const { tags, edges, indexes } = (await space.target()).snapshot;
  return [
    ...["SHOW TAGS", "SHOW EDGES", "SHOW TAG INDEXES", "SHOW EDGE INDEXES"],
    ...tags.map(({ name }) => `SHOW CREATE TAG ${quoteName(name)}`),
    ...edges.map(({ name }) => `SHOW CREATE EDGE ${quoteName(name)}`),
    ...indexes.map(({ on, name }) => `SHOW CREATE ${on.toUpperCase()} INDEX ${quoteName(name)}`),
  ];
}

async function expectSameAnswers(source: LiveSpace, copy, questions: string[]) {
  const expected = await answersOf(source, questions);
  expect(await answersOf(copy, questions)).toEqual(expected);
  // Equal answers prove nothing if they are refusals or empty.
  expect(Object.values(expected).filter((answer) => typeof answer === "string")).toEqual([]);
  expect(questions.filter((question) => /^FETCH/.test(question)).flatMap((question) => expected[question])).not.toEqual(
    [],
  );
  return Object.values(expected).flat().length;
}

describe("a copy with other partitions answers as its source does", () => {
  test.for(GOLDEN_CASES)("%s", async (name, { skip, annotate }) => {
    const source = await liveSpace(goldenFolder(name) ?? skip("its files are absent"));
    await source.insertAll();
    const partitions = (await source.target()).snapshot.space.partitions === 5 ? 4 : 5;
    const copy = await copyOf(source, partitions);
    expect(await copy.query("SHOW PARTS")).toHaveLength(partitions);
    const questions = [...(await questionsFor(source)), ...(await definitionQuestions(source))];
    await annotate(
      `${questions.length} statements gave the same ${await expectSameAnswers(source, copy, questions)} rows`,
    );
  });
});

test("odd bytes, old row versions, TTL and comments are copied by both sinks", async () => {
  const schema = `CREATE SPACE odd(partition_num = 2, replica_factor = 1, vid_type = FIXED_STRING(12)) COMMENT = "odd 'one'";
USE odd;
CREATE TAG t(s string COMMENT "né", fs fixed_string(3), d double, ts timestamp) COMMENT = "a tag";
CREATE TAG brief(born timestamp) TTL_DURATION = 3600, TTL_COL = "born", COMMENT = "expires";
CREATE EDGE e(s string);
CREATE TAG INDEX by_s ON t(s(4)) COMMENT "an index";
CREATE EDGE INDEX by_e ON e(s(4));
`;
  const source = await liveSpace(folderWith({ "schema.ngql": schema, "job.conf": JSON.stringify(jobOf({})) }));
  const ids = ['""', '" a"', '"a "', '"a"', '"1.23457E+17"', '"\\377\\376"', '"\\344\\270"', '"\\"\\\\\\n"'];
  const reals = ['toFloat("NaN")', 'toFloat("Infinity")', 'toFloat("-Infinity")', "-0.0"];
  for (const [at, id] of ids.entries()) {
    const next = ids[(at + 1) % ids.length];
    await source.execute(`INSERT VERTEX t(s, fs, d, ts) VALUES ${id}:(${next}, ${id}, ${reals[at % 4]}, 20240403)`);
    await source.execute(
      `INSERT EDGE e(s) VALUES ${id}->${next}@${-at}:(${id}), ${id}->${next}@9223372036854775807:(NULL)`,
    );
  }
  await source.execute('INSERT VERTEX brief(born) VALUES "gone":(1), "here":(now())');
  await source.execute("ALTER TAG t ADD (added int DEFAULT 7)");

  const all = ids.join(", ");
  // The reader's JSON can hold neither such bytes nor such numbers.
  const edges = "hash(src(edge)), hash(dst(edge)), rank(edge), hash(e.s)";
  const questions = [
    `FETCH PROP ON t ${all} YIELD hash(id(vertex)), hash(t.s), hash(t.fs), toString(t.d), t.ts, t.added`,
    // With use_vertex_key, the expired one lives on as a vertex with no tag.
    'FETCH PROP ON brief "gone", "here" YIELD brief.born AS born | YIELD $-.born WHERE $-.born IS NOT EMPTY',
    ...["", " REVERSELY"].map((way) => `GO FROM ${all} OVER e${way} YIELD ${edges}`),
    ...ids.map((id) => `LOOKUP ON t WHERE t.s == ${id} YIELD hash(id(vertex))`),
    `LOOKUP ON e YIELD ${edges}`,
    ...(await definitionQuestions(source)),
  ];
  const [loaded, sent] = await Promise.all([copyOf(source, 3), copyOf(source, 1, ["--sink", "client"])]);
  for (const copy of [loaded, sent]) {
    await expectSameAnswers(source, copy, questions);
    expect(String(await copy.query(`SHOW CREATE SPACE ${copy.space}`))).toContain("odd 'one'");
  }
  await loaded.run("check", "out", "-c", "job.conf", "--set", `nebula.load=${loaded.load}`);
  const { counts } = JSON.parse(readFileSync(join(loaded.folder, "out", "manifest.json"), "utf8"));
  expect(counts.map(({ written }) => written)).toEqual([ids.length, 1, 2 * ids.length]);
  expect((await pairsIn(join(loaded.folder, "out"))).filter((pair) => /^01.{6}fffe00/.test(pair))).toHaveLength(1);
});

test.for([
  ['VERTEX t() VALUES "a\\000b":()', '"a"'],
  ['EDGE e() VALUES "x"->"a\\000b"@3:()', '"x"->"a"@3'],
])("an id that storaged cuts at a NUL byte fails the copy: %s", async ([row, key]) => {
  const schema =
    "CREATE SPACE cut(partition_num = 2, vid_type = FIXED_STRING(12));\nUSE cut;\nCREATE TAG t();\nCREATE EDGE e();\n";
  const source = await liveSpace(folderWith({ "schema.ngql": schema, "job.conf": JSON.stringify(jobOf({})) }));
  await source.execute(`INSERT ${row}`);
  await expect(copyOf(source, 3)).rejects.toThrow(`an id in ${key} goes on after a NUL byte`);
});
