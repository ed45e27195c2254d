import { expect, test } from "vitest";
import { toFields } from "./context.ts";
import { sharePath, valuesFromPath, valuesFromQuery } from "./share-values.ts";

test.each([
  ["text=Good+one+https://a.example/", "https://a.example/", "Good one"],
  ["title=Tides&text=Tides%0Ahttps://a.example/", "https://a.example/", ""],
  ["url=https://a.example/&text=https://a.example/", "https://a.example/", ""],
  ["url=https://a.example/&text=Unlike+https://b.example/", "https://a.example/", "Unlike https://b.example/"],
  ["url=https://a.example/&quote=2+*+3+*+[x](y)", "https://a.example/", "> 2 \\* 3 \\* \\[x]\\(y)"],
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
