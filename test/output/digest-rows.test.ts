import { createHash } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withPool } from "../../src/native/pool.js";
import { type Change, digestRows, NO_VALUE } from "../../src/output/read-pairs.js";
import { writeChanges } from "../../src/output/write-changes.js";
import { folderWith } from "../support/jobs.js";

const rowsWrittenAt = (time: string): Change[] =>
  Array.from({ length: 5000 }, (_, row) => ({
    key: String(row).padStart(16, "0"),
    value: row % 7 === 0 ? undefined : Buffer.from("v".repeat(row % 50) + time),
  }));

function digestOfFile(changes: Change[]) {
  const file = join(folderWith(), "rows.sst");
  return withPool(1, undefined, async (pool) => {
    await writeChanges(pool, file, 8, changes);
    return digestRows(pool, file);
  });
}

test("a file's digest is the SHA-256 of its pairs and tombstones, without their write times", async () => {
  const hash = createHash("sha256");
  for (const { key, value } of rowsWrittenAt("\0".repeat(8)))
    hash
      .update(new Uint32Array([key.length, value?.length ?? NO_VALUE]))
      .update(key)
      .update(value ?? "");
  const expected = hash.digest("hex");
  expect(await digestOfFile(rowsWrittenAt("thursday"))).toBe(expected);
  expect(await digestOfFile(rowsWrittenAt("saturday"))).toBe(expected);
});

test("a value too short to be a row is refused", async () => {
  await expect(digestOfFile([{ key: "k".repeat(16), value: Buffer.from("short") }])).rejects.toThrow(
    "a row is damaged",
  );
});
