import { expect, test } from "vitest";
import { firstLink, withoutLink } from "./shared-text.ts";

test.each([
  ["Read https://example.com/a, then https://example.com/b", "https://example.com/a"],
  ["(see https://example.com/a).", "https://example.com/a"],
  ["https://en.wikipedia.org/wiki/Tide_(disambiguation)!", "https://en.wikipedia.org/wiki/Tide_(disambiguation)"],
  ["[tides](https://example.com/a_(b))", "https://example.com/a_(b)"],
  ["“HTTP://example.com/a?b=1”", "HTTP://example.com/a?b=1"],
  ["見て：https://example.com/a。", "https://example.com/a"],
  ["[https://example.com/a](https://example.com/a) today", "https://example.com/a"],
  ["[https://example.com/…](https://example.com/a)", "https://example.com/a"],
  ["[one](https://example.com/a),[two](https://example.com/b)", "https://example.com/a"],
  ["1) https://example.com/a)b?c[]=1", "https://example.com/a)b?c[]=1"],
  ["**https://example.com/a**", "https://example.com/a"],
  ["_See `https://example.com/a`_.", "https://example.com/a"],
  ["my_video https://example.com/a_", "https://example.com/a_"],
  ["no link, javascript:alert(1)", ""],
])("the first link in %j is %j", (text, link) => {
  expect(firstLink(text)).toBe(link);
});

test.each([
  ["Read [this piece](LINK) today", "Read this piece today"],
  ["Look at this LINK.", "Look at this."],
  ["Good one: LINK", "Good one"],
  ["LINK - a good one", "a good one"],
  ["First\nLINK\nSecond", "First\nSecond"],
  ["Tides (LINK) explained", "Tides explained"],
  ["See <LINK>!", "See!"],
  ["見て：LINK。", "見て。"],
  ["Read LINK, then tell me", "Read LINK, then tell me"],
  ["Read [LINK](LINK) today", "Read LINK today"],
  ["Good one: [LINK](LINK)", "Good one"],
  ["Read [this](<LINK>) today", "Read this today"],
  ["Look at this LINK .", "Look at this."],
  ["**LINK**", ""],
  ["Tides (`LINK`) explained", "Tides explained"],
  ["Read **LINK** today", "Read **LINK** today"],
  ["No link here", "No link here"],
])("%j without its link is %j", (text, rest) => {
  const link = "https://example.com/a_(b)";
  expect(withoutLink(text.replaceAll("LINK", link), link)).toBe(rest.replace("LINK", link));
});
