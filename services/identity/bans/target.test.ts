import { expect, it } from "vitest";
import { banTarget, targetsCovering } from "./target.ts";

it.each([
  ["spam.example", "https://spam.example", true],
  ["HTTP://WWW.Spam.example/index.html?x#y", "https://spam.example", true],
  ["spam.example", "http://www.spam.example:8080/~bob", true],
  ["spam.example", "https://a.b.spam.example/c", true],
  ["spam.example.", "https://spam.example", true],
  ["bücher.example", "https://shop.xn--bcher-kva.example", true],
  ["tilde.example/~bob/", "https://www.tilde.example/~bob/blog", true],
  ["spam.example", "https://nospam.example", false],
  ["spam.example", "https://spam.example.org", false],
  ["spam.example", "https://other.example/spam.example", false],
  ["a.spam.example", "https://spam.example", false],
  ["spam.example:8080", "https://spam.example", false],
  ["tilde.example/~bob", "https://tilde.example/~bobby", false],
  ["tilde.example/~bob", "https://tilde.example", false],
  ["tilde.example/~bob", "https://a.tilde.example/~bob", false],
])("a ban on %s covers %s: %s", (typed, siteUrl, covered) => {
  expect(targetsCovering(siteUrl).includes(banTarget(typed))).toBe(covered);
});
