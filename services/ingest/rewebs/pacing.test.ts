import { expect, it } from "vitest";
import { createPacing } from "./pacing.ts";

const [SMALL, LARGE] = [{ note: "a".repeat(4000) }, { note: "潮".repeat(1400) }];

it("makes a site's large write wait for its last one, and no other write", async () => {
  const pace = createPacing();
  const stored: string[] = [];
  const write = (siteId: string, name: string, reweb: object, hold?: Promise<void>) =>
    pace(siteId, async (checkSize) => {
      checkSize(reweb);
      stored.push(name);
      await hold;
    });

  let release = () => {};
  const first = write("a", "first", LARGE, new Promise((resolve) => (release = resolve)));
  const second = write("a", "second", LARGE);
  await write("a", "small", SMALL);
  await write("b", "another site's", LARGE);
  expect(stored.toSorted()).toEqual(["another site's", "first", "small"]);
  release();
  await Promise.all([first, second]);
  expect(stored.slice(3)).toEqual(["second"]);
});

it("does not repeat a write that fails for another reason", async () => {
  let tries = 0;
  await expect(createPacing()("a", () => Promise.reject(new Error(`Try ${++tries}`)))).rejects.toThrow("Try 1");
});
