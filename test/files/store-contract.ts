import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { buffer, text } from "node:stream/consumers";
import { expect, it, onTestFinished } from "vitest";
import { RunError } from "../../src/base/errors.js";
import { findFiles } from "../../src/files/find-files.js";
import { baseName } from "../../src/files/location.js";

const digest = (bytes) => createHash("sha1").update(bytes).digest("hex");

/** What every store does alike. `place` gives a store and an empty folder in it. */
export function itBehavesAsAStore(place) {
  it("writes, replaces, reads and removes a file", async () => {
    const { store, root } = await place();
    const file = `${root}/small/deep/file`;
    expect(await store.stat(file)).toBeUndefined();
    await store.write(file, "");
    expect(await text(store.read(file))).toBe("");
    const before = await store.stat(file);
    await store.write(file, "0123456789");
    expect(await store.stat(file)).toMatchObject({ location: file, isFolder: false, size: 10 });
    expect((await store.stat(file)).stamp).not.toBe(before.stamp);
    expect(await text(store.read(file, { start: 7 }))).toBe("789");
    expect(await text(store.read(file, { start: 2, end: 4 }))).toBe("23");
    expect(await text(store.read(file, { start: 10 }))).toBe("");
    await expect(text(store.read(file, { start: 2, end: 11 }))).rejects.toThrow(/ends before byte 11/);
    expect(await store.list(file)).toEqual([]);

    await store.remove(`${root}/small/deep`);
    expect(await store.list(`${root}/small/`)).toMatchObject([{ location: `${root}/small/deep`, isFolder: true }]);
    for (const location of [file, file, `${root}/small/deep`]) await store.remove(location);
    expect(await store.stat(`${root}/small/deep`)).toBeUndefined();
    expect(await store.list(`${root}/small/deep`)).toEqual([]);
    await expect(text(store.read(file))).rejects.toThrow(RunError);
    await expect(text(store.read(file))).rejects.toThrow(file);
  });

  it("keeps awkward names as they are, in byte order", async () => {
    const { store, root } = await place();
    const names = ["#1", "%20", "100%", "a b", "a&b=c", "a+b", "a;b", "a?b", "t=12%3A30", "é", "好"];
    for (const name of names.toReversed()) await store.write(`${root}/names/${name}/${name}`, name);
    expect((await store.list(`${root}/names`)).map(({ location }) => baseName(location))).toEqual(names);
    const files = await findFiles(`${root}/na*/`, store);
    expect(await Promise.all(files.map(({ location }) => text(store.read(location))))).toEqual(names);
    expect(files[8].partitionColumns).toEqual({ t: "12:30" });
  });

  it("sees that a partition belongs to a table with replaced files", async () => {
    const { store, root } = await place();
    await store.write(`${root}/table/p=1/a.parquet`, "x");
    expect(await findFiles(`${root}/table/p=1`, store)).toHaveLength(1);
    await store.write(`${root}/table/_delta_log/${"0".repeat(20)}.json`, '{"add":{}}\n{"remove":{}}');
    await expect(findFiles(`${root}/table/p=1`, store)).rejects.toThrow("a Delta table");
  });

  it("uploads a large file and reads it back in order", async () => {
    const { store, root } = await place();
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "upload-"));
    onTestFinished(() => fs.rmSync(folder, { recursive: true }));
    const content = randomBytes((26 << 20) + 1);
    fs.writeFileSync(path.join(folder, "large"), content);
    await store.upload(path.join(folder, "large"), `${root}/large/file`);
    await expect(store.upload(path.join(folder, "absent"), `${root}/large/file`)).rejects.toThrow(RunError);
    expect(await store.list(`${root}/large`)).toMatchObject([{ size: content.length }]);
    expect(digest(await buffer(store.read(`${root}/large/file`)))).toBe(digest(content));
    const range = { start: 1001, end: 17 << 20 };
    expect(digest(await buffer(store.read(`${root}/large/file`, range)))).toBe(
      digest(content.subarray(range.start, range.end)),
    );
  });
}
