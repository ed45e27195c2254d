import { expect, it, onTestFinished, vi } from "vitest";
import { mapInSlices } from "./slices.ts";

it("maps in order, and lets other work run once a slice is used up", async () => {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const order: unknown[] = [];
  setImmediate(() => order.push("other"));
  const outputs = await mapInSlices([1, 2, 3], (input) => {
    now += 2;
    order.push(input);
    return -input;
  });
  expect(outputs).toEqual([-1, -2, -3]);
  expect(order).toEqual([1, 2, "other", 3]);
});
