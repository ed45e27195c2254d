import { expect, it } from "vitest";
import { findNatsServer } from "../../cli/embedded/nats.ts";
import { runFaults } from "../faults/run.ts";
import { FAULT_KINDS, schedule } from "../faults/schedule.ts";
import { describeWith } from "../support/needs.ts";

const seed = Number(process.env.FAULT_SEED || 1);
const count = Number(process.env.FAULT_COUNT || FAULT_KINDS.length);
if (!Number.isInteger(seed) || !Number.isInteger(count) || count < FAULT_KINDS.length) {
  throw new Error(`FAULT_SEED and FAULT_COUNT must be whole numbers, and FAULT_COUNT at least ${FAULT_KINDS.length}.`);
}

describeWith({ name: "nats-server", present: findNatsServer() !== undefined }, "under faults", () => {
  const timeout = 120_000 + count * 10_000;

  it(`keeps every promise through ${count} faults from seed ${seed}`, { timeout }, async ({ onTestFinished }) => {
    const rounds = schedule(seed, count);
    expect(new Set(rounds.flat().map(({ kind }) => kind))).toEqual(new Set(FAULT_KINDS));

    const figures = await runFaults(seed, rounds, (cleanUp) => onTestFinished(async () => void (await cleanUp())));
    process.stdout.write(`${JSON.stringify(figures)}\n`);

    // A run in which the faults touched nothing would prove nothing.
    for (const touched of [
      figures.writes.unanswered,
      figures.takeovers,
      figures.jumbledMessages,
      figures.keysRevoked,
      figures.pagesBlocked,
    ]) {
      expect(touched, JSON.stringify(figures)).toBeGreaterThan(0);
    }
  });
});
