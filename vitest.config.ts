import { configDefaults, defineConfig } from "vitest/config";

const SLOW = "test/slow/**/*.test.ts";

/** Quick tests that mock a module or count metrics, and so need modules of their own. */
const ISOLATED = ["cli/client/commands.test.ts", "shared/http/observe.test.ts", "test/system/metrics.test.ts"];

const shared = {
  env: { REWEB_FETCH_ALLOW: "loopback" },
  hookTimeout: 120_000,
  testTimeout: 60_000,
  restoreMocks: true,
  unstubEnvs: true,
};

const quick = { ...shared, maxWorkers: 3 };

export default defineConfig({
  test: {
    globalSetup: ["test/support/global-setup.ts"],
    projects: [
      // Loading the services again for each file would take a third of the run.
      { test: { ...quick, name: "quick", exclude: [...configDefaults.exclude, SLOW, ...ISOLATED], isolate: false } },
      { test: { ...quick, name: "quick, isolated", include: ISOLATED } },
      // These start many processes or a browser each, so they take turns.
      {
        test: {
          ...shared,
          name: "slow",
          include: [SLOW],
          testTimeout: 300_000,
          fileParallelism: false,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
