import { expect, it } from "vitest";
import { createClientLimit } from "./client-limit.ts";

it("allows 30 tries within any minute, counts no refused one, and says how long to wait", () => {
  let seconds = 0;
  const count = createClientLimit("join", { now: () => seconds * 1000 });
  const tryOnce = () => count("192.0.2.1");
  const waitOf = (wait: number) => expect.objectContaining({ status: 429, retryAfterSeconds: wait });
  for (; seconds < 30; seconds++) tryOnce();
  expect(tryOnce).toThrow(waitOf(30));
  seconds = 59.9;
  expect(tryOnce).toThrow(waitOf(1));
  seconds = 60;
  tryOnce();
  expect(tryOnce).toThrow(waitOf(1));
});
