import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { withTimeout } from "./timeout.ts";

const late = () => new Error("late");

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it("passes on the work's outcome, and leaves no timer", async () => {
  expect(await withTimeout(Promise.resolve(1), 100, late)).toBe(1);
  await expect(withTimeout(Promise.reject(new Error("own")), 100, late)).rejects.toThrow("own");
  await vi.advanceTimersByTimeAsync(0);
  expect(vi.getTimerCount()).toBe(0);
});

it("gives up at the deadline, and absorbs the work's later failure", async () => {
  const work = new Promise((_resolve, reject) => setTimeout(reject, 200, new Error("own")));
  await Promise.all([expect(withTimeout(work, 100, late)).rejects.toThrow("late"), vi.advanceTimersByTimeAsync(200)]);
});
