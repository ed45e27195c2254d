import { expect, test } from "vitest";
import { toFields } from "./context.ts";
import { firstLink, sharePath, valuesFromPath, valuesFromQuery } from "./share-values.ts";

test.each([
  ["Read https://example.com/a, then https://example.com/b", "https://example.com/a"],
  ["(see https://example.com/a).", "https://example.com/a"],
  ["https://en.wikipedia.org/wiki/Tide_(disambiguation)!", "https://en.wikipedia.org/wiki/Tide_(disambiguation)"],
  ["[tides](https://example.com/a_(b))", "https://example.com/a_(b)"],
  ["“HTTP://example.com/a?b=1”", "HTTP://example.com/a?b=1"],
  ["見て：https://example.com/a。", "https://example.com/a"],
  ["no link, javascript:alert(1)", ""],
])("the first link in %j is %j", (text, link) => {
  expect(firstLink(text)).toBe(link);
});

test.each([
  ["text=Good+one+https://a.example/", "https://a.example/", "Good one"],
  ["title=Tides&text=Tides%0Ahttps://a.example/", "https://a.example/", ""],
  ["url=https://a.example/&text=https://a.example/", "https://a.example/", ""],
  ["url=https://a.example/&text=Unlike+https://b.example/", "https://a.example/", "Unlike https://b.example/"],
  ["text=Only+words", "", "Only words"],
])("/share?%s fills in the link and the note", (query, url, note) => {
  expect(valuesFromQuery(toFields(new URLSearchParams(query)))).toMatchObject({ url, note });
});

test("the form's values come back from their path", () => {
  const values = {
    url: "https://a.example/?a=1&b#c",
    title: "A + B",
    note: "\n> 100%\n",
    tags: "a, b",
    via: "b.example",
  };
  expect(valuesFromPath(sharePath(values))).toMatchObject(values);
  expect(valuesFromPath("/settings?url=x")).toBeUndefined();
});
