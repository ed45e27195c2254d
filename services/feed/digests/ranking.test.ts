import { expect, it } from "vitest";
import { votingRules } from "../../../shared/links/voters.ts";
import { type Share, topPages } from "./ranking.ts";

function sharesOf(page_id: string, link: string, sites: string[]): Share[] {
  const link_query = `?url=${encodeURIComponent(link)}`;
  return sites.map((site) => ({ id: site, at: 1, page_id, site_url: `https://${site}`, link_query }));
}

it("ranks the tenants of shared hosts as trending does", () => {
  const names = (length: number, host: string) => Array.from({ length }, (_, n) => `t${n}.${host}`);
  const shares = [
    ...sharesOf("nine free names", "https://pages.example/a", names(9, "pages.dev")),
    ...sharesOf("four domains", "https://pages.example/b", names(4, "example")),
    ...sharesOf("two tenants", "https://pages.example/c", names(2, "neocities.org")),
    ...sharesOf("one's own", "https://club.example/~ann/a", ["club.example/~ann"]),
    ...sharesOf("one's own by another address", "https://medium.com/@ann/a", ["ann.medium.com"]),
    ...sharesOf("zoe's", "https://club.example/~zoe/a", ["club.example/~ann"]),
  ];
  const top = topPages(shares, [], 3, votingRules(["club.example"]));
  expect(top.map(({ page_id }) => page_id)).toEqual(["four domains", "nine free names", "two tenants", "zoe's"]);
});

it("leaves out a hidden page, and keeps the others of its host", () => {
  const shares = ["a", "b"].flatMap((id) => sharesOf(id, `https://pages.example/${id}`, ["ann.example"]));
  expect(topPages(shares, ["a"], 3, votingRules([])).map(({ page_id }) => page_id)).toEqual(["b"]);
});

it.each([
  ["threads.net", "https://www.threads.net/@ann/post/1"],
  ["threads.com", "https://www.threads.net/@ann/post/1"],
  ["redd.it", "https://redd.it/abc1"],
  ["ann.medium.com", "https://ann.medium.com/knots-0123456789ab"],
])("hiding %s leaves out %s", (domain, link) => {
  expect(topPages(sharesOf("a", link, ["ben.example"]), [domain], 3, votingRules())).toEqual([]);
});
