import { expect, test } from "vitest";
import { type Circumstances, exclusionOf } from "./exclusions.ts";

const ORDINARY: Circumstances = {
  site_url: "https://alice.example",
  target: "https://blog.example/post",
  banned: false,
  is_blocked: false,
  is_import: false,
  has_post: false,
  sends_mentions: true,
  is_wanted: true,
};

test("an ordinary reweb is announced, unless the operator says otherwise", () => {
  expect(exclusionOf(ORDINARY, true)).toBeUndefined();
  expect(exclusionOf(ORDINARY, false)).toMatch(/on this server/);
});

test.each([
  [{ is_import: true, sends_mentions: false }, /imported/],
  [{ sends_mentions: false }, /shared before/],
  [{ has_post: true }, /own post/],
  [{ is_blocked: true }, /blocked/],
  [{ banned: true }, /banned/],
  [{ is_wanted: false }, /your profile/],
])("%j is not announced", (difference, reason) => {
  expect(exclusionOf({ ...ORDINARY, ...difference }, true)).toMatch(reason);
});

test.each([
  ["https://alice.example", "http://www.alice.example/post?a#b", true],
  ["https://www.alice.example", "https://alice.example/", true],
  ["https://host.example/~al", "https://host.example/~al", true],
  ["https://host.example/~al", "https://host.example/~al/post", true],
  ["https://host.example/~al", "https://host.example/~alice/post", false],
  ["https://host.example/~al", "https://host.example/", false],
  ["https://alice.example", "https://bob.alice.example/", false],
  ["https://alice.example", "https://alice.example.org/", false],
  ["https://alice.example:81", "https://alice.example:8181/", false],
])("whether %s owns %s is %s", (site_url, target, isOwn) => {
  expect(exclusionOf({ ...ORDINARY, site_url, target }, true)).toBe(
    isOwn ? "This page is on your own site." : undefined,
  );
});
