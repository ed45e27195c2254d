import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Problem } from "../contracts/problem.ts";
import links from "./fixtures/links.json" with { type: "json" };
import { cleanLink } from "./link.ts";
import { pageKey } from "./page-key.ts";

const PAGE = "https://example.com/a-b_c?id=1&q=x%26y+z";
const ESCAPED = encodeURIComponent(PAGE);

function refusedWith(code: string) {
  return expect.objectContaining({ status: 422, code });
}

describe("cleanLink", () => {
  test.each(links)("$kind: $why", ({ input, link }) => {
    expect(cleanLink(input)).toBe(link);
  });

  test.each([
    ["example.com/x", "https://example.com/x"],
    ["example.com:8443/x", "https://example.com:8443/x"],
    ["//example.com/x", "https://example.com/x"],
    ["localhost:3000", "https://localhost:3000/"],
    ["192.0.2.1/x", "https://192.0.2.1/x"],
    ["https://ann:secret@example.com/", "https://example.com/"],
    ["https://bücher.example/é?é#é", "https://xn--bcher-kva.example/%C3%A9?%C3%A9#%C3%A9"],
    ["\u00a0https://example.com/a\u0000\ud800\n", "https://example.com/a"],
    ["https://example.com/?UTM_Source=a&utm%5Fmedium=b&amp;utm_term=c", "https://example.com/"],
    ["https://example.com/?a=1&mkt_tok=x&ttclid=y&mtm_campaign=z&", "https://example.com/?a=1"],
    ["https://example.com/#xtor=RSS-1", "https://example.com/"],
    ["https://example.com/#part?utm_source=a", "https://example.com/#part"],
    ["https://example.com/#/item?utm_source=a&id=2", "https://example.com/#/item?id=2"],
    ["https://x.com/a/status/1?s=20&t=abc", "https://x.com/a/status/1"],
    ["https://open.spotify.com/track/1?si=abc", "https://open.spotify.com/track/1"],
    ["https://www.amazon.co.uk/dp/B0?tag=a-21&th=1", "https://www.amazon.co.uk/dp/B0?th=1"],
    ["https://www.google.com/amp/s/example.com/a%3Fid%3D1", "https://example.com/a?id=1"],
    ["https://e-com.cdn.ampproject.org/v/s/e.com/a?id=1&amp_js_v=0.1#aoh=1", "https://e.com/a?id=1"],
    ["https://www.google.com/url?q=https://ann:secret@example.com/#part", "https://example.com/#part"],
    ["https://urldefense.com/v3/__https://example.com/caf**A*x__;w6kj!!a$", "https://example.com/caf%C3%A9#x"],
  ])("%j becomes %s", (input, link) => {
    expect(cleanLink(input)).toBe(link);
  });

  test.each([
    `https://www.google.co.uk/url?sa=t&q=&url=${ESCAPED}`,
    `https://lm.facebook.com/l.php?u=${ESCAPED}&h=1`,
    `https://l.instagram.com/?u=${ESCAPED}&e=1`,
    `https://nam12.safelinks.protection.outlook.com/ap/w-1/?url=${ESCAPED}&data=1`,
    "https://urldefense.proofpoint.com/v2/url?u=https-3A__example.com_a-2Db-5Fc-3Fid-3D1-26q-3Dx-2526y-2Bz&d=1",
    "https://urldefense.com/v3/__https://example.com/a-b_c?id=1&q=x*26y*z__;JSs!!abc!def$",
    `https://www.youtube.com/redirect?event=video_description&q=${ESCAPED}`,
    `https://out.reddit.com/t3_abc?url=${ESCAPED}&token=1`,
    `https://slack-redir.net/link?url=${ESCAPED}`,
    `https://www.linkedin.com/safety/go?url=${ESCAPED}&trk=1`,
    `https://steamcommunity.com/linkfilter/?u=${ESCAPED}`,
    `https://t.umblr.com/redirect?z=${ESCAPED}&t=1`,
    `//duckduckgo.com/l/?uddg=${ESCAPED}&rut=1`,
    `https://www.bing.com/ck/a?!&&p=1&u=a1${btoa(PAGE).replaceAll("/", "_").replaceAll("=", "")}&ntb=1`,
    `https://r.search.yahoo.com/_ylt=A/RV=2/RU=${ESCAPED}/RK=2/RS=x`,
    `https://vk.com/away.php?to=${ESCAPED}`,
    `https://href.li/?${PAGE}`,
  ])("unwraps %s", (wrapped) => {
    expect(cleanLink(wrapped)).toBe(PAGE);
  });

  test.each([
    "http://intranet/",
    "http://localhost:8080/a",
    "http://[::1]/",
    "https://example.com./a?&b=&",
    "https://example.com/docs#utm_source",
    "https://maps.example/?utm_zone=30&utm_x=5",
    "https://notx.com/?s=moss",
    "https://blog.x.com/?s=moss",
    "https://aws.amazon.com/blogs/?tag=storage",
    "https://github.com/a/b?ref=main",
    "https://www.google.com/url?q=javascript:alert(1)",
    "https://www.google.com/amp/about",
    `https://www.google.com/search?q=${ESCAPED}`,
    `https://google.example.com/url?q=${ESCAPED}`,
    `https://l.facebook.com.example.org/l.php?u=${ESCAPED}`,
    "https://urldefense.com/v3/__https://example.com/a*b__;!!a$",
  ])("leaves %s alone", (link) => {
    expect(cleanLink(link)).toBe(link);
  });

  test.each([
    ...["", " ", "hello", "hello.", "two words.com", "3.14", "42", "/path", "./a.html", "ann@example.com"],
    ...["javascript:alert(1)", "java\nscript:a.b", "mailto:a@example.com", "ftp://example.com/", "tel:5550100"],
    ...["data:text/html,a", "file:///a.txt", "https://", "https://a..b/", "https://https://example.com"],
    "https://example.com:99999/",
    `https://${"苔".repeat(1025)}.com/`,
  ])("refuses %j", (input) => {
    expect(() => cleanLink(input)).toThrow(refusedWith("link_invalid"));
  });

  test("refuses wrappers nested without end", () => {
    expect(() => cleanLink("https://href.li/?".repeat(100) + PAGE)).toThrow(refusedWith("link_invalid"));
  });

  test("limits the bytes of the published link", () => {
    const longest = "https://example.com/".padEnd(8192, "a");
    expect(cleanLink(`${longest}?utm_source=a`)).toBe(longest);
    for (const input of [`${longest}a`, `https://example.com/${"苔".repeat(1000)}`, longest.repeat(100)]) {
      expect(() => cleanLink(input)).toThrow(refusedWith("link_too_long"));
    }
  });

  test("any input gives a Problem, or an ASCII link that has a key and cleans to itself", () => {
    const start = fc.constantFrom(
      ...["", "http://", "example.com", "https://example.com/", "https://x.com/?", "https://youtu.be/"],
      ...["https://href.li/?", "https://www.google.com/url?q=", "https://google.com/amp/s/"],
      ...["https://urldefense.com/v3/__", "https://bing.com/ck/a?u=a1", "https://en.wikipedia.org/wiki/"],
      ...["https://doi.org/10.1/", "https://matrix.to/#/", "https://open.substack.com/pub/", "https://ebay.com/itm/1?"],
    );
    const piece = fc.oneof(
      start,
      fc.constantFrom(..."?&#=/\\%.:@*+ ", "utm_source=a", "s=1", "%2e", "%E9", "%3F", "__;!", "\ud800", ESCAPED),
      fc.constantFrom("&amp;", "&#038;"),
      fc.string({ unit: "binary", maxLength: 3 }),
    );
    const property = fc.property(start, fc.array(piece, { maxLength: 10 }), (first, rest) => {
      let link: string;
      try {
        link = cleanLink(first + rest.join(""));
      } catch (error) {
        expect(error).toBeInstanceOf(Problem);
        return;
      }
      expect(link).toMatch(/^https?:\/\/[!-~]+$/);
      expect(cleanLink(link)).toBe(link);
      expect(pageKey(link)).toMatch(/^[!-~]+$/);
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
