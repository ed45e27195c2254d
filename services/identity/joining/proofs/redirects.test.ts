import { expect, test } from "vitest";
import { isAllowedRedirect } from "./redirects.ts";

test.each([
  ["http://a.example", "https://www.a.example/index.html", true],
  ["https://www.a.example", "https://A.example:443/#top", true],
  ["https://a.example/~bob", "https://a.example/%7Ebob/", true],
  ["https://a.example", "http://a.example/", false],
  ["https://a.example", "https://a.example:8443/", false],
  ["https://a.example", "https://a.example/?user=eve", false],
  ["https://a.example", "https://a.example/~eve", false],
  ["https://a.example", "https://a.example//", false],
  ["https://a.example", "https://www.www.a.example/", false],
  ["https://a.example", "https://wwwa.example/", false],
  ["https://a.example", "https://a.example@eve.example/", false],
  ["https://blog.a.example", "https://a.example/", false],
  ["https://a.example/~bob", "https://a.example/", false],
  ["https://a.example/~bob", "https://a.example/~Bob", false],
  ["https://a.example/~bob", "https://a.example/~bob/..%2F~eve", false],
  ["http://a.example", "ftp://a.example/", false],
])("%s to %s: %s", (start, to, expected) => {
  expect(isAllowedRedirect(start, start, to)).toBe(expected);
});

test("a chain may not go back to http", () => {
  expect(isAllowedRedirect("http://a.example", "https://a.example/", "http://www.a.example/")).toBe(false);
});
