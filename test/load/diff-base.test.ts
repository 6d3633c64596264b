import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { diffFolders } from "../../src/library/diff-folders.js";
import { type LoadOptions, loadOutput } from "../../src/load/load-output.js";
import { listening } from "../cluster/recordings.js";
import { type Day, links, manifestOf, newFolder, outputOf, people } from "../output/days.js";
import { pairsIn } from "../support/jobs.js";
import { startStandIn } from "../support/stand-in.js";
import { linesOn } from "../support/stand-in-storage.js";

/** Each night changes one more row, and from the second on keeps every count. */
const dayOf = (night: number): Day => ({
  person: [...people(night === 0 ? 200 : 190), ...Array.from({ length: night }, (_, at) => `v${at + 100},7,other`)],
  knows: night === 0 ? links(20) : [...links(20).slice(2), "v1,v2,5,0,new"],
});

async function nights(count: number, enableTagless = false) {
  const outputs = await Promise.all(
    Array.from({ length: count }, (_, night) => outputOf(dayOf(night), { nebula: { enableTagless } })),
  );
  const standIn = await startStandIn({ snapshot: manifestOf(outputs[0]).snapshot, vertexKeys: enableTagless });
  onTestFinished(() => standIn.close());
  return {
    outputs,
    state: standIn.state,
    load: (output: string, options: LoadOptions = {}) =>
      loadOutput(standIn.job({ output }), { protect: false, ...options }, listening()),
    async diff(older: string, newer: string, out = newFolder()) {
      await diffFolders(older, newer, { out });
      return out;
    },
    stored: async () => (await linesOn(standIn.state.hosts[0])).sort(),
  };
}

test("diffs load in their order, and in no other", async () => {
  const { outputs, load, diff, stored } = await nights(4);
  const [first, second, third] = await Promise.all([0, 1, 2].map((night) => diff(outputs[night], outputs[night + 1])));
  await expect(load(first)).rejects.toThrow(/no receipt shows[\s\S]*tag person has 0 rows, and OLD has 200/);
  await load(outputs[0]);
  await load(first);
  expect(await stored()).toEqual(await pairsIn(outputs[1]));
  await expect(load(first)).rejects.toThrow("it holds NEW already");
  await expect(load(third)).rejects.toThrow("no receipt shows");
  await load(second, { stats: false });
  await expect(load(await diff(outputs[1], outputs[3]))).rejects.toThrow("it holds another output");
  await load(third);
  expect(await stored()).toEqual(await pairsIn(outputs[3]));
});

test("one folder for every diff is enough, with OLD and NEW gone, and a night may change nothing", async () => {
  const { outputs, load, diff, stored } = await nights(3);
  outputs.splice(2, 0, await outputOf(dayOf(1)));
  const out = newFolder();
  await load(outputs[0]);
  for (let night = 1; night < outputs.length; night++) {
    await diff(outputs[night - 1], outputs[night], out);
    fs.rmSync(outputs[night - 1], { recursive: true });
    fs.renameSync(outputs[night], `${outputs[night]}-moved`);
    outputs[night] += "-moved";
    await load(out);
    expect(await stored()).toEqual(await pairsIn(outputs[night]));
  }
});

test("an interrupted load is finished before the next diff", async () => {
  const { outputs, load, diff, stored, state } = await nights(3);
  const [first, second] = [await diff(outputs[0], outputs[1]), await diff(outputs[1], outputs[2])];
  await load(outputs[0]);
  state.onStatement = (statement) => {
    if (state.statements.filter((text) => text.endsWith("INGEST")).length === 2 && statement.startsWith("FETCH"))
      return { code: -1005, message: "cut short" };
  };
  await expect(load(first)).rejects.toThrow("cut short");
  state.onStatement = undefined;
  await expect(load(second)).rejects.toThrow("has not finished");
  await load(first);
  await load(second);
  expect(await stored()).toEqual(await pairsIn(outputs[2]));
});

test("rows that differ from OLD are noticed in spite of its receipt, and --assume-base goes on", async () => {
  const { outputs, load, diff, stored } = await nights(2);
  await load(outputs[0]);
  await load(await outputOf({ person: people(200, 1) }), { allowExistingData: true });
  const out = await diff(outputs[0], outputs[1]);
  await expect(load(out)).rejects.toThrow(/tag person "v\d+" has n = /);

  await load(outputs[0], { allowExistingData: true, allowReload: true });
  for (const file of [path.join(outputs[0], "receipts.json"), path.join(out, "origin.json")]) fs.rmSync(file);
  await expect(load(out)).rejects.toThrow("--assume-base");
  await load(out, { assumeBase: true });
  expect(await stored()).toEqual(await pairsIn(outputs[1]));
});

test("vertex keys are not deleted from under another job's tag", async () => {
  const { outputs, load, diff } = await nights(2, true);
  const out = await diff(outputs[0], outputs[1]);
  await load(outputs[0]);
  await load(await outputOf({ pet: ["v199,1,cat"] }, { nebula: { enableTagless: true } }));
  await expect(load(out)).rejects.toThrow("tag pet is in neither output");
});
