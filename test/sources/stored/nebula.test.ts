import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { formatAddress } from "../../../src/cluster/address.js";
import { folderWith, jobOf, pairsIn, rejectsOf, rowsIn, runIn } from "../../support/jobs.js";
import { HangUp } from "../../support/stand-in-thrift.js";
import { copyJob, scriptedSpace, snapshotOf } from "./support.js";

vi.mock("../../../src/base/retry.js", async (original) => ({ ...(await original()), backOff: async () => {} }));

const spaceWith = (columns: string, partitions = 1) =>
  snapshotOf(`CREATE SPACE s(partition_num = ${partitions}, vid_type = FIXED_STRING(12)); CREATE TAG t(${columns});`);
const numbered = (partition: number, count: number) =>
  Array.from({ length: count }, (_, n) => ({ _vid: `p${partition}-${String(n).padStart(5, "0")}`, n: BigInt(n) }));
const hex = (bytes: string) => Buffer.from(bytes, "latin1").toString("hex");

async function copy(snapshot, keys, options = {}, source = "nebula") {
  const { folder, job } = copyJob(snapshot, source, keys, options);
  return { summary: await runIn(folder, job, { threads: 2 }), output: path.join(folder, "out") };
}

describe("values", () => {
  test("ids and text keep their bytes, though a file with them would be trimmed or refused", async () => {
    const snapshot = spaceWith("s string, fs fixed_string(3)");
    const texts = ["", " a", " a ", "1.23457E+17", "NULL", "\\N", "a", "a\t", "\xe4\xb8", "\xff\xfe"];
    const rows = texts.map((text) => ({ _vid: text, s: `${text}\0.`, fs: text.slice(0, 3) }));
    const { keys } = await scriptedSpace(snapshot, [rows]);
    const { summary, output } = await copy(snapshot, keys);
    expect(summary.counts).toMatchObject([{ read: texts.length, written: texts.length }]);
    const pairs = await pairsIn(output);
    expect(pairs).toHaveLength(texts.length);
    for (const { _vid, s, fs } of rows) {
      const row = `08000d000000${hex(String.fromCharCode(s.length))}000000${hex(fs.padEnd(3, "\0") + s)}`;
      expect(pairs).toContain(`01010000${hex(_vid.padEnd(12, "\0"))}02000000 ${row}`);
    }
    expect(await pairsIn((await copy(snapshot, { path: output }, {}, "sst")).output)).toEqual(pairs);
  });

  test("numbers and times are exact, whatever zone the copy's server is in", async () => {
    const snapshot = spaceWith("d double, f float, ts timestamp, at datetime");
    const at = (year, microsec) => ({ dtVal: { year, month: 12, day: 31, hour: 23, minute: 59, sec: 59, microsec } });
    const rows = [
      { _vid: "a", d: Number.NaN, f: Math.fround(0.1), ts: 20240403n, at: at(-1, 1) },
      { _vid: "b", d: -Infinity, f: Number.NaN, ts: 0n, at: at(2020, 1_000_000) },
      { _vid: "c", d: -0, f: null, ts: 9223372036n, at: at(32767, 999_999) },
    ];
    const { keys } = await scriptedSpace(snapshot, [rows]);
    const { output } = await copy(snapshot, keys, { nebula: { timezone: "UTC+08:00" } });
    expect((await rowsIn(output)).map(({ properties }) => properties)).toEqual([
      { d: Number.NaN, f: 0.1, ts: 20240403, at: "-0001-12-31T23:59:59.000001" },
      { d: -Infinity, f: Number.NaN, ts: 0, at: "2021-01-01T00:00:00" },
      { d: -0, f: null, ts: 9223372036, at: "32767-12-31T23:59:59.999999" },
    ]);
  });

  test("columns and a filter make edges of a tag, and bytes that are no text are not computed with", async () => {
    const rows = [
      { _vid: "a", boss: "x", n: 1n, note: "\xff" },
      { _vid: "b", boss: "y", n: 2n, note: "\xff" },
      { _vid: "c", boss: "\xff", n: 3n, note: null },
    ];
    const { keys } = await scriptedSpace(spaceWith("boss string, n int, note string, unused int"), [rows]);
    const folder = folderWith({
      "schema.ngql":
        "CREATE SPACE s(partition_num = 1, vid_type = FIXED_STRING(8)); CREATE EDGE e(twice int, note string);",
    });
    const entry = {
      ...{ name: "e", type: { source: "nebula", sink: "sst" }, ...keys, label: "t", filter: "n > 1" },
      ...{
        columns: ["upper(boss) AS head", "n * 2 AS twice"],
        source: "_vid",
        target: "head",
        fields: ["twice", "note"],
      },
    };
    const summary = await runIn(folder, jobOf({ edges: [entry], nebula: { error: { output: "errors", max: 1 } } }));
    expect(summary.counts).toMatchObject([{ read: 3, written: 1, filtered: 1, rejected: 1 }]);
    expect(await rowsIn(path.join(folder, "out"))).toMatchObject([
      { source: "b", target: "Y", properties: { twice: 4n } },
    ]);
    expect((await pairsIn(path.join(folder, "out")))[0]).toMatch(/ff$/);
    expect(rejectsOf(summary)).toMatchObject([{ line: 3, reason: expect.stringContaining("is not UTF-8") }]);
  });
});

describe("scanning", () => {
  const snapshot = spaceWith("n int", 3);
  const rows = [numbered(1, 500), [], numbered(3, 90)];
  const idsIn = async ({ output }) => (await rowsIn(output)).map(({ id }) => id).sort();
  const allIds = rows.flat().map(({ _vid }) => _vid);

  test("partitions are asked side by side, and only their leaders answer", async () => {
    const waiting = [];
    const before = ({ start }) =>
      start > 0 ||
      new Promise((resolve) => {
        if (waiting.push(resolve) === 3) for (const go of waiting) go(0);
      });
    const { keys, calls } = await scriptedSpace(snapshot, rows, { before });
    expect(await idsIn(await copy(snapshot, keys))).toEqual(allIds);
    expect(calls.filter(({ fromFollower }) => fromFollower)).toEqual([]);
  });

  test("rows come in one order, whichever partition answers first", async () => {
    const lastRead = async (slow: number) => {
      const { keys } = await scriptedSpace(snapshot, rows, {
        before: ({ partition }) => partition === slow && setTimeout(15),
      });
      const { folder, job } = copyJob(snapshot, "nebula", { ...keys, columns: ["n % 7 AS id"] });
      job.tags[0].vertex = "id";
      await runIn(folder, job);
      return rowsIn(path.join(folder, "out"));
    };
    expect(await lastRead(1)).toEqual(await lastRead(3));
  });

  test("pages of wide rows stay small", async () => {
    const wide = spaceWith("s string");
    const { keys, calls } = await scriptedSpace(wide, [
      numbered(1, 60).map((row) => ({ ...row, s: "x".repeat(1 << 17) })),
    ]);
    expect((await copy(wide, keys)).summary.counts).toMatchObject([{ written: 60 }]);
    expect(calls.slice(1).map(({ limit }) => limit)).toEqual([8, 8, 8, 8, 8, 8]);
  });

  test("a scan goes on through an election, a leader's death and a move to another host", async () => {
    let [leader, elections] = [1, 5];
    const space = await scriptedSpace(snapshot, rows, {
      hosts: 3,
      before({ host, partition, start }) {
        if (partition !== 1) return 0;
        if (start === 16 && elections-- > 0) return -4;
        if (start === 80 && leader === 1 && host === 1) leader = 0;
        if (leader !== 1 && host === 1) throw new HangUp();
        if (start > 80 && leader === 0) {
          leader = 2;
          space.state.hosts = [spare];
        }
        return host === leader ? 0 : -4;
      },
    });
    const spare = space.state.hosts.pop();
    const copied = await copy(snapshot, space.keys);
    expect(copied.summary.counts).toMatchObject([{ read: 590, written: 590 }]);
    expect(await idsIn(copied)).toEqual(allIds);
    expect(space.calls.at(-1)).toMatchObject({ host: 2, partition: 1 });
  });

  test.for([
    ["no leader", () => -4, /partition 1 cannot be read:\n.*code -4/],
    [
      "a host that is gone",
      () => {
        throw new HangUp();
      },
      /partition 1 cannot be read:\n.*closed the connection/,
    ],
    ["a dropped tag, for which storaged reports success", () => "unknown", /does not know tag t/],
  ])("%s fails the run in mid-scan", async ([, fault, message]) => {
    const { keys } = await scriptedSpace(snapshot, rows, {
      before: ({ partition, start }) => partition === 1 && start > 0 && fault(),
    });
    await expect(copy(snapshot, keys)).rejects.toThrow(message);
  });

  test.for([
    [[{ _vid: "a", n: { nVal: 2 } }], /a value that no property can have/],
    [[{ _vid: "a", n: {} }], /a value that no property can have/],
    [[...numbered(1, 16), numbered(1, 16)[15]], /"p1-00015" goes on after a NUL byte/],
    [[{ _vid: "a\0b", n: 1n }], /"a" goes on after a NUL byte/],
  ])("rows that cannot be copied as they are fail the run: %#", async ([bad, message]) => {
    const { keys } = await scriptedSpace(snapshot, [bad, [], []]);
    await expect(copy(snapshot, keys)).rejects.toThrow(message);
  });

  test("a row that expires while it is read is not taken for one with a cut id", async () => {
    const { keys } = await scriptedSpace(snapshot, [
      [
        { _vid: "a", n: 1n, expires: true },
        { _vid: "b", n: 2n },
      ],
      [],
      [],
    ]);
    expect(await idsIn(await copy(snapshot, keys))).toEqual(["b"]);
  });

  test.for(["3.1.0", "3.8.0"])("a copy tells if %s can have vertices with no tag", async (serverVersion) => {
    const { keys } = await scriptedSpace({ ...snapshot, serverVersion }, rows);
    const { warnings } = (await copy(snapshot, keys)).summary;
    expect(warnings.filter((text) => text.includes("have no tag"))).toHaveLength(serverVersion === "3.1.0" ? 1 : 0);
  });

  test("the job's ways to its own storage hosts are not those to another cluster's", async () => {
    const [source, stranger] = [await scriptedSpace(snapshot, rows), await scriptedSpace(snapshot, [[], [], []])];
    const [name, elsewhere] = [source, stranger].map(({ servers }) => formatAddress(servers[0].address));
    const storageAddresses = { [name]: elsewhere };
    expect(await idsIn(await copy(snapshot, source.keys, { nebula: { load: { storageAddresses } } }))).toEqual(allIds);
    expect(stranger.calls).toEqual([]);
    const redirected = { ...stranger.keys, storageAddresses: { [elsewhere]: name } };
    expect(await idsIn(await copy(snapshot, redirected))).toEqual(allIds);
  });

  test.for([
    [{ space: "other" }, /tag t: the cluster at .* has no space other/],
    [{ space: undefined }, /space is missing/],
    [{ label: "tt" }, /has no tag or edge type tt/],
    [{ fields: ["m"], nebula: { fields: ["n"] } }, /no column named "m"; its columns are _vid, n/],
    [{ meta: ["host"] }, /meta must list the metad/],
    [{ meta: undefined }, /the cluster to read is not named/],
  ])("a mistake is named: %j", async ([changes, message]) => {
    const { keys } = await scriptedSpace(snapshot, rows);
    await expect(copy(snapshot, { ...keys, ...changes })).rejects.toThrow(message);
  });
});
