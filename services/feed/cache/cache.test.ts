import { expect, it, vi } from "vitest";
import { Problem } from "../../../shared/contracts/problem.ts";
import { createFeedCache, type Rendering } from "./cache.ts";
import { toCopy } from "./response.ts";

function scene(megabytes = 1) {
  const changes: number[] = [];
  const hearing = { all: true };
  const cache = createFeedCache(megabytes, {
    now: () => changes.length,
    changedSince: (moment, topics) => changes.slice(moment).some((topic) => Array.from(topics).includes(topic)),
    heardAllSince: () => hearing.all,
    settledSecond: () => 0,
    settle: async () => {},
    stop: async () => {},
  });
  return { cache, changes, hearing };
}

const rendering = (text: string): Rendering => ({ copy: toCopy(Buffer.from(text), "rss", false, 1), topics: [1] });
const [before, after] = [rendering("before"), rendering("after")];

it("keeps a copy until one of its topics changes", async () => {
  const { cache, changes } = scene();
  await cache.renew("feed", async () => before);
  changes.push(2);
  expect(cache.current("feed")).toBe(before.copy);
  changes.push(1);
  expect(cache.current("feed")).toBeUndefined();
});

it("does not keep a render that began before a change", async () => {
  const { cache, changes } = scene();
  const renewing = cache.renew("feed", async () => before);
  changes.push(1);
  await renewing;
  expect(cache.current("feed")).toBeUndefined();
});

it("gives requests that come after a change one later render", async () => {
  const { cache, changes } = scene();
  const render = vi.fn(async () => after);
  const first = cache.renew("feed", async () => before);
  changes.push(1);
  const copies = await Promise.all([first, cache.renew("feed", render), cache.renew("feed", render)]);
  expect(copies).toEqual([before.copy, after.copy, after.copy]);
  expect(render).toHaveBeenCalledOnce();
});

it("does not pass a 404 on to a request that came after its render began", async () => {
  const { cache } = scene();
  const first = cache.renew("feed", () => Promise.reject(new Problem(404, "site_unknown", "Not a member.")));
  const second = cache.renew("feed", async () => after);
  await expect(first).rejects.toMatchObject({ status: 404 });
  expect(await second).toBe(after.copy);
});

it("shares one render among concurrent misses, whatever else changes", async () => {
  const { cache, changes } = scene();
  const render = vi.fn(async () => before);
  await Promise.all([2, 3, 4].map((topic) => changes.push(topic) && cache.renew("feed", render)));
  expect(render).toHaveBeenCalledOnce();
});

it("in trouble gives an earlier copy, unless that is known to be out of date", async () => {
  const { cache, changes, hearing } = scene();
  const failing = () => Promise.reject(new Error("down"));
  await cache.renew("feed", async () => before);
  hearing.all = false;
  expect(cache.current("feed")).toBeUndefined();
  expect(await cache.renew("feed", failing)).toBe(before.copy);
  changes.push(1);
  await expect(cache.renew("feed", failing)).rejects.toThrow("down");
});

it("is bounded by size, and still serves a feed too large to keep", async () => {
  const { cache } = scene();
  for (let n = 0; n < 30; n++) await cache.renew(`feed ${n}`, async () => rendering("x".repeat(100_000)));
  expect((await cache.renew("huge", async () => rendering("x".repeat(2 ** 21)))).body.length).toBe(2 ** 21);
  expect(cache.stats().bytes).toBeLessThanOrEqual(2 ** 20);
  expect(["feed 0", "feed 29", "huge"].filter((key) => cache.current(key))).toEqual(["feed 29"]);
});

it("keeps nothing when it is off", async () => {
  const { cache } = scene(0);
  await cache.renew("feed", async () => before);
  expect(cache.current("feed")).toBeUndefined();
});
