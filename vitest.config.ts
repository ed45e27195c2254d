import { configDefaults, defineConfig } from "vitest/config";

const SLOW = "test/slow/**/*.test.ts";

/** Quick tests that mock a module or count metrics, and so need modules of their own. */
const ISOLATED = ["cli/client/commands.test.ts", "shared/http/observe.test.ts", "test/system/metrics.test.ts"];

/** Slow tests that spend their time waiting, for a time-out or a restart, and so can run side by side. */
const WAITING = ["nats-accounts", "nats-rights", "overload", "private-nats", "shared-cache", "subscriber"].map(
  (name) => `test/slow/${name}.test.ts`,
);

const shared = {
  env: { REWEB_FETCH_ALLOW: "loopback" },
  hookTimeout: 120_000,
  testTimeout: 60_000,
  restoreMocks: true,
  unstubEnvs: true,
};

const quick = { ...shared, maxWorkers: 3 };
const slow = { ...shared, testTimeout: 300_000 };

export default defineConfig({
  test: {
    globalSetup: ["test/support/global-setup.ts"],
    projects: [
      // Loading the services again for each file would take a third of the run.
      { test: { ...quick, name: "quick", exclude: [...configDefaults.exclude, SLOW, ...ISOLATED], isolate: false } },
      { test: { ...quick, name: "quick, isolated", include: ISOLATED } },
      { test: { ...slow, name: "slow, waiting", include: WAITING, maxWorkers: 3, sequence: { groupOrder: 1 } } },
      // These start many processes or a browser each, so they take turns.
      {
        test: {
          ...slow,
          name: "slow",
          include: [SLOW],
          exclude: WAITING,
          fileParallelism: false,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
