import { expect, test } from "vitest";
import { BLOG_HOSTS, parseSharedHost } from "./shared-hosts.ts";
import { isOwnPage, scoreOf, votingRules } from "./voters.ts";

const { voterOf } = votingRules(["club.example", "uni.example/people", "team.github.io", "127.0.0.5"]);

test.each([
  ["https://blog.example.co.uk/a", "example.co.uk", null],
  ["https://notneocities.org", "notneocities.org", null],
  ["http://127.0.0.2:81/~a", "127.0.0.2", null],
  ["http://[::1]:81/~a", "[::1]", null],
  ["https://github.io", "github.io", null],
  ["https://docs.ann.github.io/project", "ann.github.io", "github.io"],
  ["https://ann.pages.dev", "ann.pages.dev", "pages.dev"],
  ["https://ann.s3.eu-west-1.amazonaws.com", "ann.s3.eu-west-1.amazonaws.com", "amazonaws.com"],
  ["https://www.ann.neocities.org.:8443/bob", "ann.neocities.org", "neocities.org"],
  ["https://sites.google.com/view/ann/home", "sites.google.com/view/ann", "sites.google.com"],
  ["https://ann.club.example/post", "ann.club.example", "club.example"],
  ["https://www.club.example/%7EAnn/post.html?a#b", "club.example/~ann", "club.example"],
  ["https://club.example/~ann", "club.example/~ann", "club.example"],
  ["https://club.example", "club.example", "club.example"],
  ["https://club.example/about.html", "club.example", "club.example"],
  ["https://uni.example/people/ann/notes", "uni.example/people/ann", "uni.example"],
  ["https://uni.example/news/today", "uni.example", null],
  ["https://team.github.io/ann", "team.github.io/ann", "team.github.io"],
  ["http://127.0.0.5:81/~a", "127.0.0.5/~a", "127.0.0.5"],
])("%s belongs to %s, on the shared host %s", (url, name, sharedHost) => {
  expect(voterOf(url)).toEqual({ name, sharedHost });
});

test.each([
  ["ann.substack.com", "open.substack.com/pub/Ann/p/post"],
  ["ann.medium.com", "medium.com/@ann/knots-0123456789ab"],
  ["medium.com/@ann", "ann.medium.com/knots-0123456789ab"],
  ["ann.tumblr.com", "www.tumblr.com/ann/123"],
  ["ann.tumblr.com", "www.tumblr.com/blog/view/ann/123"],
  ["ann.club.example", "club.example/~ann/post"],
  ["uni.example/people/ann", "uni.example/people/ann/notes"],
])("%s owns %s, and its neighbour does not", (site, link) => {
  expect(isOwnPage(`https://${site}`, `https://${link}`, voterOf)).toBe(true);
  expect(isOwnPage(`https://${site.replace("ann", "ben")}`, `https://${link}`, voterOf)).toBe(false);
});

test("each host's tenants add the root of their number, and any other voter adds one", () => {
  const tenants = (host: string, length: number) => Array.from({ length }, (_, n) => voterOf(`https://t${n}.${host}`));
  expect([0, 1, 2, 3, 4, 5, 9, 10, 100].map((k) => scoreOf(tenants("pages.dev", k)))).toEqual([
    0, 1, 2, 2, 2, 3, 3, 4, 10,
  ]);
  expect(scoreOf([...tenants("pages.dev", 4), ...tenants("neocities.org", 5), ...tenants("example", 3)])).toBe(8);
});

test.each([
  ["Club.Example", "club.example"],
  ["https://www.club.example:8443/", "club.example"],
  ["*.club.example", "club.example"],
  ["uni.example/People/", "uni.example/people"],
  ["bücher.example", "xn--bcher-kva.example"],
  ["127.0.0.5:81", "127.0.0.5"],
  ["localhost:8000/people", "localhost/people"],
  ...["", "com", "co.uk", "a.example b.example", "ann@club.example", "ftp://club.example"].map((bad) => [
    bad,
    undefined,
  ]),
])("reads the shared host %j as %s", (text, entry) => {
  expect(parseSharedHost(text ?? "")).toBe(entry);
});

test("the shipped hosts are in the form that is looked up", () => {
  expect(BLOG_HOSTS.map(parseSharedHost)).toEqual(BLOG_HOSTS);
});
