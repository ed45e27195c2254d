import { expect, test } from "vitest";
import { createSystemLookup } from "./system-lookup.ts";

function stalledSystem(maxWaitMs: number) {
  const asked: { name: string; response(addresses: string[]): void }[] = [];
  const lookup = createSystemLookup((name) => new Promise((response) => asked.push({ name, response })), maxWaitMs);
  return { asked, lookup };
}

test("stalled lookups hold two threads, and other names are turned away", async () => {
  const { asked, lookup } = stalledSystem(1);
  for (const name of ["a", "a", "b"]) lookup(name);
  expect(await Promise.all([lookup("c"), lookup("d")])).toEqual([undefined, undefined]);
  expect(asked.map(({ name }) => name)).toEqual(["a", "b"]);
});

test("a waiting name takes the next free turn", async () => {
  const { asked, lookup } = stalledSystem(60_000);
  const [first, , third] = ["a", "b", "c"].map(lookup);
  asked[0]?.response(["127.0.0.1"]);
  await first;
  asked[2]?.response(["127.0.0.3"]);
  expect(await third).toEqual(["127.0.0.3"]);
});
