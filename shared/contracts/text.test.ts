import fc from "fast-check";
import { expect, test } from "vitest";
import { cleanNote, cleanTags, cleanTitle, codePoints, cut, oneLine, splitTags, storable, tagKey } from "./text.ts";

test("storable removes controls, non-characters and lone surrogates", () => {
  expect(storable("a\0\b\ud800b\udc00\ufffe\uffff\t\n🌱")).toBe("ab\t\n🌱");
});

test.each([
  ["abc", 3, "abc"],
  ["abcd", 3, "abc"],
  ["🌱🌱🌱", 3, "🌱🌱🌱"],
  ["🌱🌱🌱", 2, "🌱🌱"],
  ["abe\u0301", 3, "ab"],
  ["a👩‍👩‍👧", 4, "a"],
  ["🇳🇴🇸🇪", 3, "🇳🇴"],
  ["e\u0301\u0301\u0301", 2, "e\u0301"],
])("cut(%j, %i) is %j", (text, limit, expected) => {
  expect(cut(text, limit)).toBe(expected);
});

test("a title is one trimmed line of at most 1,000 characters, or null", () => {
  expect(oneLine(" a\r\n\tb \0 c\u2028d\fe ")).toBe("a b c d e");
  expect(cleanTitle(" \0\u00a0\n")).toBeNull();
  expect(cleanTitle("🌱".repeat(1001))).toBe("🌱".repeat(1000));
  expect(cleanTitle(`${"a".repeat(999)} b`)).toBe("a".repeat(999));
});

test("each character is cleaned alike, whether or not the rest of the text needs cleaning", () => {
  const characters = Array.from({ length: 0x10000 }, (_, unit) => String.fromCharCode(unit));
  const texts = characters.flatMap((character) => [`a${character}b`, `${character}a ${character}b`]);
  expect(texts.filter((text) => storable(text) !== storable(`${text}\0`))).toEqual([]);
  expect(texts.filter((text) => oneLine(text) !== oneLine(`${text}\n`))).toEqual([]);
});

test("a note keeps its layout, with LF for line ends", () => {
  expect(cleanNote("  a\r\n\rb\0 ")).toBe("  a\n\nb ");
  expect(cleanNote(" \n\0")).toBeNull();
});

test("tags match without case or composition, and keep their first spelling", () => {
  expect(cleanTags(["Café", " ", "CAFE\u0301", " moss ", "Moss"])).toEqual(["Café", "moss"]);
  expect(tagKey("Straße")).toBe(tagKey("STRASSE"));
});

test("any text is cut to a well-formed start within the limit, and cleans once and for all", () => {
  const unit = fc.constantFrom(..."a \r\n\0\u0301\u200d🌱🇳\uffff", "\ud83c", "\udf31");
  const property = fc.property(fc.string({ unit, maxLength: 30 }), fc.nat(20), (text, limit) => {
    const stored = storable(text);
    const start = cut(stored, limit);
    expect(stored.startsWith(start) && start.isWellFormed()).toBe(true);
    expect(codePoints(start)).toBeLessThanOrEqual(limit);
    expect(cleanTitle(cleanTitle(text) ?? "")).toBe(cleanTitle(text));
    expect(cleanNote(cleanNote(text) ?? "")).toBe(cleanNote(text));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  ["a,b, c", ["a,b"], ["a,b", "c"]],
  ["new, Paris, Texas", ["Paris, Texas"], ["new", "Paris, Texas"]],
  ["a, b", ["a,b"], ["a", "b"]],
  ["a,b,,", [], ["a", "b"]],
])("the tags in %j, for a reweb tagged %j, are %j", (typed, saved, tags) => {
  expect(splitTags(typed, saved)).toEqual(tags);
});
