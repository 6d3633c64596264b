import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadOutput } from "../../src/load/load-output.js";
import { listening } from "../cluster/recordings.js";
import { manifestOf } from "../output/days.js";
import { folderWith, pairsIn, runCli } from "../support/jobs.js";
import { startStandIn } from "../support/stand-in.js";
import { linesOn } from "../support/stand-in-storage.js";

const STORED = path.join(__dirname, "e11272d");

function storedCopy() {
  const folder = folderWith();
  fs.cpSync(STORED, folder, { recursive: true });
  // A diff looks for OLD's receipts where OLD was when it was made.
  const origin = path.join(folder, "diff", "origin.json");
  fs.writeFileSync(origin, fs.readFileSync(origin, "utf8").replaceAll("/data/club", folder));
  return folder;
}

test.each(["feed", "diff"])("the %s's folder is inspected and verified", async (name) => {
  const folder = storedCopy();
  expect(manifestOf(path.join(folder, name)).format).toBe(2);
  const dump = fs.readFileSync(path.join(STORED, `${name}.jsonl`), "utf8");
  expect((await runCli(folder, ["inspect", name, "--dump"])).stdout).toBe(dump);
  expect(JSON.parse((await runCli(folder, ["verify", name, "--json"])).stdout)).toMatchObject({ ok: true });
});

test.each([
  ["diff", {}, 0],
  ["feed", { allowExistingData: true }, 2],
])("the %s takes a stand-in cluster from the old members to the new", async (name, options, edgePairs) => {
  const folder = storedCopy();
  const standIn = await startStandIn({ snapshot: manifestOf(path.join(folder, "old")).snapshot });
  onTestFinished(() => standIn.close());
  const load = (output, more = {}) =>
    loadOutput(standIn.job({ output: path.join(folder, output) }), { protect: false, ...more }, listening());
  await load("old");
  await load(name, options);
  const lines = await linesOn(standIn.state.hosts[0]);
  const members = await pairsIn(path.join(folder, "new"));
  expect(lines).toEqual(expect.arrayContaining(members));
  expect(lines).toHaveLength(members.length + edgePairs);
});
