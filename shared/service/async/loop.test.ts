import { setImmediate as nextTurn } from "node:timers/promises";
import { pino } from "pino";
import { expect, it, onTestFinished } from "vitest";
import { eventually } from "../../../test/support/eventually.ts";
import { startLoop } from "./loop.ts";

/** Its interval outlasts any test, so each step after the first has another cause. */
function loopOf(step: (count: number) => Promise<unknown>) {
  const logged: string[] = [];
  const log = pino({}, { write: (line) => void logged.push(JSON.parse(line).msg) });
  let count = 0;
  const loop = startLoop({ name: "The loop", log, everyMs: 3_600_000 }, () => step(++count));
  onTestFinished(loop.stop);
  return { ...loop, logged, reaches: (steps: number) => eventually(() => expect(count).toBe(steps)) };
}

it("steps at once while there is more, and then when woken", async () => {
  const loop = loopOf(async (count) => count < 3);
  await loop.reaches(3);
  loop.wake();
  await loop.reaches(4);
});

it("keeps a wake that comes during a step", async () => {
  const loop = loopOf(async (count) => {
    if (count === 1) loop.wake();
  });
  await loop.reaches(2);
});

it("keeps trying, and logs a run of failures once", async () => {
  const loop = loopOf(async (count) => {
    if (count < 3) throw new Error("down");
  });
  await loop.reaches(3);
  expect(loop.logged).toEqual(["The loop failed, and will keep trying", "The loop works again"]);
});

it("stops only once the step under way has ended, and takes no other", async () => {
  let finish = (_more: boolean) => {};
  const loop = loopOf(
    () =>
      new Promise((resolve) => {
        finish = resolve;
      }),
  );
  await loop.reaches(1);
  const stopping = loop.stop();
  expect(await Promise.race([stopping, nextTurn("running")])).toBe("running");
  finish(true);
  await stopping;
  await loop.reaches(1);
});
