import { pino } from "pino";
import { expect, it, vi } from "vitest";
import { Problem, unavailable } from "../../../shared/contracts/problem.ts";
import { createFeedCache, type RenderedFeed } from "./cache.ts";
import type { FeedResponse } from "./response.ts";
import type { Watcher } from "./watcher.ts";

function scene(megabytes = 1) {
  const changes: number[] = [];
  const connection = { listening: true };
  const logs: string[] = [];
  const watcher: Watcher = {
    version: () => changes.length,
    mayHaveChanged: (since, topics) => changes.slice(since).some((topic) => Array.from(topics).includes(topic)),
    isListening: () => connection.listening,
    settledSecond: () => 0,
    settle: async () => {},
    stop: async () => {},
  };
  const cache = createFeedCache(megabytes, watcher, pino({}, { write: (line) => void logs.push(line) }));
  return { cache, changes, connection, logs };
}

const rendering = (text: string): RenderedFeed => ({
  response: {
    body: new TextEncoder().encode(text),
    tag: text.slice(0, 22),
    lastModified: 1,
    headers: {},
  } satisfies FeedResponse,
  topics: [1],
});
const [before, after] = [rendering("before"), rendering("after")];

it("keeps a copy until one of its topics changes", async () => {
  const { cache, changes } = scene();
  await cache.refresh("feed", false, async () => before);
  changes.push(2);
  expect(cache.get("feed", false)).toBe(before.response);
  changes.push(1);
  expect(cache.get("feed", false)).toBeUndefined();
});

it("does not keep a render that began before a change", async () => {
  const { cache, changes } = scene();
  const refreshing = cache.refresh("feed", false, async () => before);
  changes.push(1);
  await refreshing;
  expect(cache.get("feed", false)).toBeUndefined();
});

it("gives requests that come after a change one later render", async () => {
  const { cache, changes } = scene();
  const render = vi.fn(async () => after);
  const first = cache.refresh("feed", false, async () => before);
  changes.push(1);
  const copies = await Promise.all([first, cache.refresh("feed", false, render), cache.refresh("feed", false, render)]);
  expect(copies).toEqual([before.response, after.response, after.response]);
  expect(render).toHaveBeenCalledOnce();
});

it("does not pass a 404 on to a request that came after its render began", async () => {
  const { cache } = scene();
  const first = cache.refresh("feed", false, () => Promise.reject(new Problem(404, "site_unknown", "Not a member.")));
  const second = cache.refresh("feed", false, async () => after);
  await expect(first).rejects.toMatchObject({ status: 404 });
  expect(await second).toBe(after.response);
});

it("shares one render among concurrent misses, whatever else changes", async () => {
  const { cache, changes } = scene();
  const render = vi.fn(async () => before);
  await Promise.all([2, 3, 4].map((topic) => changes.push(topic) && cache.refresh("feed", false, render)));
  expect(render).toHaveBeenCalledOnce();
});

it("logs a failed read and serves the cached copy, unless that is outdated", async () => {
  const { cache, changes, connection, logs } = scene();
  const failing = () => Promise.reject(new Error("down"));
  await cache.refresh("feed", false, async () => before);
  connection.listening = false;
  expect(cache.get("feed", false)).toBeUndefined();
  expect(await cache.refresh("feed", false, failing)).toBe(before.response);
  expect(await cache.refresh("feed", false, failing)).toBe(before.response);
  expect(logs.map((line) => JSON.parse(line).err.message)).toEqual(["down"]);
  changes.push(1);
  await expect(cache.refresh("feed", false, failing)).rejects.toThrow("down");
});

it("does not fall back on a copy after a rebuild, even if it missed the notification", async () => {
  const { cache, connection } = scene();
  await cache.refresh("feed", false, async () => before);
  connection.listening = false;
  const rebuilding = () => Promise.reject(unavailable("The feeds are being rebuilt."));
  await expect(cache.refresh("feed", false, rebuilding)).rejects.toMatchObject({ status: 503 });
  await expect(cache.refresh("feed", false, () => Promise.reject(new Error("down")))).rejects.toThrow("down");
});

it("is bounded by size, and still serves a feed too large to keep", async () => {
  const { cache } = scene();
  for (let n = 0; n < 30; n++) await cache.refresh(`feed ${n}`, false, async () => rendering("x".repeat(100_000)));
  expect((await cache.refresh("huge", false, async () => rendering("x".repeat(2 ** 21)))).body.length).toBe(2 ** 21);
  expect(cache.stats().bytes).toBeLessThanOrEqual(2 ** 20);
  expect(["feed 0", "feed 29", "huge"].filter((key) => cache.get(key, false))).toEqual(["feed 29"]);
});

it("keeps nothing when it is off", async () => {
  const { cache } = scene(0);
  await cache.refresh("feed", false, async () => before);
  expect(cache.get("feed", false)).toBeUndefined();
});

it("validates a feed long after its body has gone, until a topic changes or changes could go unheard", async () => {
  const { cache, changes, connection } = scene();
  const validated = () => cache.validate("feed", ({ tag }) => tag === "before") !== undefined;
  await cache.refresh("feed", true, async () => before);
  for (let n = 0; n < 30; n++) await cache.refresh(`other ${n}`, true, async () => rendering("x".repeat(100_000)));
  expect([cache.get("feed", true), validated()]).toEqual([undefined, true]);
  expect(cache.validate("feed", () => false)).toBeUndefined();
  connection.listening = false;
  expect(validated()).toBe(false);
  connection.listening = true;
  changes.push(1);
  expect(validated()).toBe(false);
});

it("keeps bodies and validators together within its size", async () => {
  const { cache } = scene(64);
  const feed = rendering("x".repeat(10_000));
  for (let n = 0; n < 8000; n++) await cache.refresh(`feed ${n}`, true, async () => feed);
  expect(cache.stats().bytes / 2 ** 20).toBeGreaterThan(63);
  expect(cache.stats().bytes / 2 ** 20).toBeLessThanOrEqual(64);
  expect([cache.get("feed 0", true), cache.validate("feed 0", () => true)?.tag]).toEqual([
    undefined,
    feed.response.tag,
  ]);
});

it("bounds its validators by size, however long their addresses", async () => {
  const { cache } = scene();
  for (let n = 0; n < 3000; n++) await cache.refresh(String(n).padEnd(8000), true, async () => before);
  expect(cache.stats().bytes).toBeLessThanOrEqual(17 * 2 ** 20);
});
