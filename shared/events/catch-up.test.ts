import { expect, it } from "vitest";
import { toSequence } from "../contracts/events.ts";
import { createCatchUp } from "./catch-up.ts";
import type { Projection } from "./checkpoints.ts";

const projection: Projection = {
  service: "feed",
  source: "ingest",
  prepare: () => async () => {},
  clear: async () => {},
};

/** A source that gives ten events a reply. */
function scene(end: number) {
  const source = { end, asked: [] as number[], answersUpTo: Number.POSITIVE_INFINITY };
  const batchAfter = createCatchUp(projection, {
    async request(_subject, body) {
      const after = Number(JSON.parse(body).after);
      source.asked.push(after);
      if (after > source.answersUpTo) throw new Error("no answer");
      const through = Math.min(after + 10, source.end);
      return JSON.stringify({ events: [], through: toSequence(through), more: through < source.end });
    },
  });
  return { source, batchAfter };
}

it("asks one batch ahead while there is more, and for none twice", async () => {
  const { source, batchAfter } = scene(25);
  expect(await batchAfter(0)).toMatchObject({ through: 10, more: true });
  expect(source.asked).toEqual([0, 10]);
  expect(await batchAfter(10)).toMatchObject({ through: 20, more: true });
  expect(await batchAfter(20)).toMatchObject({ through: 25 });
  expect(await batchAfter(25)).toMatchObject({ through: 25, more: false });
  expect(source.asked).toEqual([0, 10, 20, 25]);
});

it("never takes an answer from before the call as the end of the log", async () => {
  const { source, batchAfter } = scene(15);
  await batchAfter(0);
  source.end = 16;
  expect(await batchAfter(10)).toMatchObject({ through: 15, more: true });
  expect(await batchAfter(15)).toMatchObject({ through: 16, more: false });
});

it("drops what it asked ahead when the checkpoint is elsewhere", async () => {
  const { batchAfter } = scene(100);
  await batchAfter(50);
  expect(await batchAfter(0)).toMatchObject({ through: 10 });
  expect(await batchAfter(15)).toMatchObject({ through: 25 });
});

it("asks again when asking ahead failed", async () => {
  const { source, batchAfter } = scene(15);
  source.answersUpTo = 0;
  await batchAfter(0);
  await expect(batchAfter(10)).rejects.toThrow("no answer");
  source.answersUpTo = 10;
  expect(await batchAfter(10)).toMatchObject({ through: 15, more: false });
});
