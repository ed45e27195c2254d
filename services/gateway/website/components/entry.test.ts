import { toHtml } from "hast-util-to-html";
import { expect, test } from "vitest";
import { listedNote } from "./entry.ts";

const reweb = { id: "abc", siteUrl: "https://a.example", url: "https://example.com/", title: "", at: "" };

test.each([
  [false, 'href="/r/abc"'],
  [true, 'href="/share?url=https%3A%2F%2Fexample.com%2F&#x26;edit=1"'],
])("a cut note (blocked: %s) leads to where it can be read", (blocked, link) => {
  const entry = { ...reweb, note: "*Long*", tags: [], sharers: [], sharedBy: [], blocked };
  expect(toHtml(listedNote(entry, () => true) ?? [])).toContain(`Long… <a ${link}`);
});
