import { expect, test } from "vitest";
import { createTurns } from "./turns.ts";

test("a site takes one place, work past the places is refused, and a failure frees its place", async () => {
  const turn = createTurns(2, 1);
  const ends: (() => void)[] = [];
  const hold = (site: string) => turn(site, () => new Promise((_, reject) => ends.push(() => reject(new Error(site)))));
  const busy = { status: 503, code: "imports_busy" };

  const first = hold("a");
  await expect(hold("a")).rejects.toMatchObject(busy);
  void hold("b");
  await expect(hold("c")).rejects.toMatchObject(busy);

  const waiting = turn("c", async () => "done");
  ends[0]?.();
  await expect(first).rejects.toThrow("a");
  expect(await waiting).toBe("done");
});
