import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { findFiles } from "../../src/files/find-files.js";
import { localStore } from "../../src/files/local-store.js";
import { folderWith } from "../support/jobs.js";

function inputWith(links) {
  const root = folderWith({ "in/a/1.csv": "", "in/b/2.csv": "", "more/3.csv": "" });
  for (const [name, target] of Object.entries(links)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.symlinkSync(target, path.join(root, name));
  }
  return path.join(root, "in");
}

it.each([
  [{ "in/x": ".", "in/y": "." }, "in/x"],
  [{ "in/a/up": "..", "in/b/up": ".." }, "in/a/up"],
  [{ "in/a/up": "../.." }, "in/a/up"],
  [{ "in/a/b": "../b", "in/b/a": "../a" }, "in/a/b/a"],
])("refuses the loops %j, naming a link", async (links, link) => {
  const finding = findFiles(inputWith(links), localStore);
  await expect(finding).rejects.toMatchObject({
    name: "JobError",
    message: expect.stringContaining(`${link} is a link`),
  });
});

it("refuses links that double the paths at every level", async () => {
  const levels = Array.from({ length: 30 }, (_, n) => ["x", "y"].map((name) => [`more/${n}/${name}`, `../${n + 1}`]));
  const input = inputWith({ "in/deep": "../more/0", ...Object.fromEntries(levels.flat()) });
  await expect(findFiles(input, localStore)).rejects.toThrow("in more than 1000 ways");
});

it("follows links that make no loop", async () => {
  const input = inputWith({ "in/c": "../more", "in/d.csv": "a/1.csv", "in/.self": "." });
  const files = await findFiles(input, localStore);
  expect(files.map(({ location }) => path.relative(input, location))).toEqual([
    "a/1.csv",
    "b/2.csv",
    "c/3.csv",
    "d.csv",
  ]);
});

it.skipIf(process.platform !== "linux").each([
  ["caf\xe9.csv", ""],
  ["caf\xe9.csv", "*.csv"],
  ["caf\xe9/b.csv", ""],
  ["caf\xe9/b.csv", "*/*.csv"],
])("never leaves out %j, whose name is not UTF-8, from the path %j", async (name, pattern) => {
  const root = folderWith({ "a.csv": "1\n", "sub/c.csv": "2\n" });
  const inLatin1 = (relative) => Buffer.concat([Buffer.from(`${root}/`), Buffer.from(relative, "latin1")]);
  fs.mkdirSync(inLatin1(path.dirname(name)), { recursive: true });
  fs.writeFileSync(inLatin1(name), "3\n");
  await expect(findFiles(path.join(root, pattern), localStore)).rejects.toThrow(/caf\ufffd.* is not UTF-8/);
  expect(await findFiles(path.join(root, "a*"), localStore)).toMatchObject([{ location: path.join(root, "a.csv") }]);
});
