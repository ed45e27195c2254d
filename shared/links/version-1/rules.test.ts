import { expect, test } from "vitest";
import outputs from "../fixtures/version-1-outputs.json" with { type: "json" };
import { cleanLink } from "../link.ts";
import { pageKey } from "../page-key.ts";

// Each row is an input, with the link and the key that release 0.1.0 made of it.
test("version 1 gives the links and keys that were released", () => {
  const made = outputs.map(([input = ""]) => [input, cleanLink(input, 1), pageKey(cleanLink(input, 1), 1)]);
  expect(made).toEqual(outputs);
});
