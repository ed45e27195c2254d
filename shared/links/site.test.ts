import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Problem } from "../contracts/problem.ts";
import { parseSiteUrl, siteInPath, siteName } from "./site.ts";

describe("parseSiteUrl", () => {
  test.each([
    [" Alice.GitHub.io ", "https://alice.github.io"],
    ["HTTP://www.example.com:80/", "http://www.example.com"],
    ["example.com.:8443/Blog/index.html?a=//;#b", "https://example.com:8443/Blog"],
    ["https://ann:secret@bücher.example", "https://xn--bcher-kva.example"],
    ["tilde.example/a/.././%7ebob/index%2Ehtml", "https://tilde.example/~bob"],
    ["example.com/a/%2e%2E/%40ann/caf%c3%a9", "https://example.com/@ann/caf%C3%A9"],
    ["example.com/myindex.html", "https://example.com/myindex.html"],
    ["http://localhost:3000", "http://localhost:3000"],
    ["http://127.0.0.1:3000/", "http://127.0.0.1:3000"],
    ["http://[0:0::1]:3000/", "http://[::1]:3000"],
  ])("%j is %s", (input, site) => {
    expect(parseSiteUrl(input)).toBe(site);
  });

  test.each([
    ["", "empty"],
    ['<meta name="reweb-verification" content="abc">', "meta tag"],
    ["alice", "dot in its host"],
    ["http://intranet./", "dot in its host"],
    ["ann@example.com", "not a website"],
    ["ftp://example.com", "http or https"],
    ["javascript:alert(1)", "http or https"],
    ["example.com/a%2fb", "encoded slash"],
    ["https://example.com\\@example.org", "backslash"],
    ["example.com/a%5Cb", "backslash"],
    ["example.com/a/..;/b", "semicolon"],
    ["example.com//", "empty segment"],
    ["example.com/a//../b", "empty segment"],
    ["example.com/a/\t/b", "control character"],
    ["example.com/a%00", "control character"],
    [`example.com/${"a".repeat(255)}`, "too long"],
    [`${"a.".repeat(127)}com`, "too long"],
  ])("refuses %j, naming %j", (input, cause) => {
    const invalidSiteUrl = { status: 422, code: "site_url_invalid", message: expect.stringContaining(cause) };
    expect(() => parseSiteUrl(input)).toThrow(expect.objectContaining(invalidSiteUrl));
  });

  test("any input gives a Problem, or a site that parses to itself", () => {
    const piece = fc.oneof(
      fc.constantFrom(..."/.%:@ 2f", "index.html", "%2e", "%32", "%25", "..", "%7E"),
      fc.string({ unit: "binary", maxLength: 2 }),
    );
    const start = fc.constantFrom("", "http://", "example.com", "https://example.com/");
    const property = fc.property(start, fc.array(piece), (first, rest) => {
      let site: string;
      try {
        site = parseSiteUrl(first + rest.join(""));
      } catch (error) {
        expect(error).toBeInstanceOf(Problem);
        return;
      }
      expect(parseSiteUrl(site)).toBe(site);
      expect(siteName(parseSiteUrl(siteName(site)))).toBe(siteName(site));
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

test("http and https share a site name", () => {
  expect(siteName("http://www.example.com:8080/~bob")).toBe("www.example.com:8080/~bob");
  expect(siteName("https://www.example.com:8080/~bob")).toBe("www.example.com:8080/~bob");
});

test.each(["http://alice.example:443", "https://alice.example:80/~a", "https://alice.example/caf%C3%A9"])(
  "the name of %s, at the end of an address, is that site's",
  (siteUrl) => expect(siteName(siteInPath(siteName(siteUrl)))).toBe(siteName(siteUrl)),
);
