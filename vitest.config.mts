import { defineConfig } from "vitest/config";

/** The default of one second is too short for a busy machine. */
const expect = { poll: { timeout: 60_000 } };
const slow = { testTimeout: 600_000, hookTimeout: 900_000, fileParallelism: false, expect };

export default defineConfig({
  test: {
    pool: "forks",
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/live/**", "test/services/**"],
          testTimeout: 120_000,
          hookTimeout: 120_000,
          expect,
        },
      },
      { test: { name: "live", include: ["test/live/**/*.test.ts"], ...slow } },
      { test: { name: "services", include: ["test/services/**/*.test.ts"], ...slow } },
    ],
  },
});
