import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, it } from "vitest";
import { batched, coalesced } from "./batch.ts";

it("shares runs of bounded size, and gives each caller its own answer", async () => {
  const runs: number[][] = [];
  const double = batched(2, async (inputs: number[]) => {
    runs.push(inputs);
    return inputs.map((input) => 2 * input);
  });
  expect(await Promise.all([1, 2, 3].map(double))).toEqual([2, 4, 6]);
  expect(await double(4)).toBe(8);
  expect(runs).toEqual([[1, 2], [3], [4]]);
});

it("fails only the callers of a run that failed", async () => {
  const echo = batched(2, async (inputs: string[]) => {
    if (inputs.includes("bad")) throw new Error("refused");
    return inputs;
  });
  const results = await Promise.allSettled(["bad", "beside", "later"].map(echo));
  expect(results.map(({ status }) => status)).toEqual(["rejected", "rejected", "fulfilled"]);
});

it("makes those who ask during a run wait for one more, which they share", async () => {
  const finishers: (() => void)[] = [];
  const ask = coalesced(() => new Promise<void>((finish) => finishers.push(finish)));
  const first = ask();
  await nextTurn();
  let answered = 0;
  const later = Promise.all([ask(), ask(), ask()].map((asked) => asked.then(() => answered++)));
  await nextTurn();
  expect(finishers).toHaveLength(1);
  finishers[0]?.();
  await first;
  await nextTurn();
  expect([finishers.length, answered]).toEqual([2, 0]);
  finishers[1]?.();
  await later;
  expect([finishers.length, answered]).toEqual([2, 3]);
});
