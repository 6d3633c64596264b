import { expect, test } from "vitest";
import { threadsWithin } from "../../src/run/resources.js";

test.each([
  [256, 64, 4],
  [1, 64, 2],
  [1, 1, 1],
  [16_384, 64, 64],
])("%i MiB on %i processors give %i threads by default", (mebibytes, processors, threads) => {
  expect(threadsWithin(mebibytes * 2 ** 20, processors)).toBe(threads);
});
