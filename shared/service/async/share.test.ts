import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, it, onTestFinished, vi } from "vitest";
import { createShare } from "./share.ts";

const forever = () => new Promise<never>(() => {});
const work = () => new Promise((resolve) => setTimeout(resolve, 50));

it("gives clients turns, however much one of them has queued", async () => {
  const share = createShare(1, "Busy.");
  const order: string[] = [];
  await Promise.all([..."aaaabbc"].map((client) => share(client, () => nextTurn(order.push(client)))));
  expect(order.join("")).toBe("abcabaa");
});

it("leaves a slot free beside a flood, and refuses the excess at once and the rest after a second", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const share = createShare(2, "Busy.");
  const statuses: number[] = [];
  for (let n = 0; n < 40; n++) share("flood", forever).catch(({ status }) => statuses.push(status));
  expect(await share("other", async () => "served")).toBe("served");
  expect(statuses).toEqual(Array(23).fill(503));
  await vi.advanceTimersByTimeAsync(1000);
  expect(statuses).toHaveLength(39);
});

it.each([
  [17, 10],
  [18, 9],
])("lets a client that asks for %i pieces of work of 50 ms finish %i in half a second", async (asked, finished) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const share = createShare(1, "Busy.");
  const done = vi.fn();
  for (let n = 0; n < asked; n++) share("flood", work).then(done, () => {});
  await vi.advanceTimersByTimeAsync(500);
  expect(done).toHaveBeenCalledTimes(finished);
});

it("gives the slot of a resting client to another at once", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const share = createShare(1, "Busy.");
  for (let n = 0; n < 18; n++) share("flood", work).catch(() => {});
  await vi.advanceTimersByTimeAsync(60);
  expect(await share("other", async () => "served")).toBe("served");
});

it("frees the slot of work that fails", async () => {
  const share = createShare(1, "Busy.");
  await expect(share("a", () => Promise.reject(new Error("failed")))).rejects.toThrow("failed");
  expect(await share("b", async () => "served")).toBe("served");
});
