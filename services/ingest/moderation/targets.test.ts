import { expect, it } from "vitest";
import { rewebIdIn, toBlockTarget } from "./targets.ts";

const ID = "0190a8f2-7b1c-7def-8abc-0123456789ab";

it.each([
  ["spam.example", "spam.example"],
  [" WWW.Spam.Example. ", "spam.example"],
  ["spam.example:8080", "spam.example"],
  ["bücher.example", "xn--bcher-kva.example"],
  ["[::1]", "[::1]"],
])("takes %j for the domain %s", (input, domain) => {
  expect(toBlockTarget(input)).toEqual({ target: domain, domain, page_id: null });
});

it.each([
  ["https://spam.example", "https://spam.example/"],
  ["spam.example/", "https://spam.example/"],
  ["spam.example?p=1", "https://spam.example/?p=1"],
  ["http://spam.example/a?utm_source=x", "http://spam.example/a"],
])("takes %j for the one page %s", (input, target) => {
  expect(toBlockTarget(input)).toEqual({ target, domain: null, page_id: expect.stringMatching(/^[\da-f]{64}$/) });
});

it.each(["", "com", "*.spam.example", "ftp://spam.example/"])("refuses to block %j", (input) => {
  expect(() => toBlockTarget(input)).toThrow(/That is not a/);
});

it.each([ID, ` ${ID.toUpperCase()}\n`, `/r/${ID}`, `https://reweb.example/base/r/${ID}/?done=saved#top`])(
  "finds the reweb's id in %j",
  (input) => expect(rewebIdIn(input)).toBe(ID),
);

it.each(["", "12", `${ID}0`, `https://other.example/posts/${ID}`])("finds no reweb's id in %j", (input) => {
  expect(rewebIdIn(input)).toBeUndefined();
});
