import { Readable } from "node:stream";
import fc from "fast-check";
import { expect, it, onTestFinished, vi } from "vitest";
import { isOwnPage, scoreOf, votingRules } from "../../../shared/links/voters.ts";
import { firstOfEachSite, type Share, topPages } from "./ranking.ts";

function sharesOf(page_id: string, link: string, sites: string[]): Share[] {
  const link_query = `?url=${encodeURIComponent(link)}`;
  return sites.map((site) => ({ id: site, at: 1, page_id, site_url: `https://${site}`, link_query }));
}

it("ranks the tenants of shared hosts as trending does", async () => {
  const names = (length: number, host: string) => Array.from({ length }, (_, n) => `t${n}.${host}`);
  const shares = [
    ...sharesOf("nine free names", "https://pages.example/a", names(9, "pages.dev")),
    ...sharesOf("four domains", "https://pages.example/b", names(4, "example")),
    ...sharesOf("two tenants", "https://pages.example/c", names(2, "neocities.org")),
    ...sharesOf("one's own", "https://club.example/~ann/a", ["club.example/~ann"]),
    ...sharesOf("one's own by another address", "https://medium.com/@ann/a", ["ann.medium.com"]),
    ...sharesOf("zoe's", "https://club.example/~zoe/a", ["club.example/~ann"]),
  ];
  const top = await topPages(shares, [], 3, votingRules(["club.example"]));
  expect(top.map(({ page_id }) => page_id)).toEqual(["four domains", "nine free names", "two tenants", "zoe's"]);
});

it("leaves out a hidden page, and keeps the others of its host", async () => {
  const shares = ["a", "b"].flatMap((id) => sharesOf(id, `https://pages.example/${id}`, ["ann.example"]));
  expect((await topPages(shares, ["a"], 3, votingRules([]))).map(({ page_id }) => page_id)).toEqual(["b"]);
});

it.each([
  ["threads.net", "https://www.threads.net/@ann/post/1"],
  ["threads.com", "https://www.threads.net/@ann/post/1"],
  ["redd.it", "https://redd.it/abc1"],
  ["ann.medium.com", "https://ann.medium.com/knots-0123456789ab"],
])("hiding %s leaves out %s", async (domain, link) => {
  expect(await topPages(sharesOf("a", link, ["ben.example"]), [domain], 3, votingRules())).toEqual([]);
});

it("finds the same top ten as counting every page's votes would", async () => {
  const rules = votingRules();
  const sites = ["a.example", "b.example", "x.b.example", "c.example", "a.pages.dev", "b.pages.dev", "c.pages.dev"];
  const linkOf = (page: number) => `https://${sites[page % sites.length]}/${page}`;
  const anyShares = fc.array(fc.tuple(fc.nat(29), fc.constantFrom(...sites)), { maxLength: 150, size: "max" });
  await fc.assert(
    fc.asyncProperty(anyShares, async (pairs) => {
      const shares = pairs
        .flatMap(([page, site]) => sharesOf(String(page), linkOf(page), [site]))
        .map((share, index) => ({ ...share, at: index }));
      const standings = Array.from({ length: 30 }, (_, page) => {
        const votes = shares.filter(
          ({ page_id, site_url }) => page_id === String(page) && !isOwnPage(site_url, linkOf(page), rules.voterOf),
        );
        const voters = new Map(votes.map(({ site_url }) => rules.voterOf(site_url)).map((one) => [one.name, one]));
        return { page_id: String(page), score: scoreOf(voters.values()), at: votes.at(-1)?.at ?? 0 };
      });
      const expected = standings.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score || b.at - a.at);
      const top = await topPages(shares, [], 3, rules);
      expect(top.map(({ page_id }) => page_id)).toEqual(expected.slice(0, 10).map(({ page_id }) => page_id));
    }),
    { seed: 1, numRuns: 60 },
  );
});

const manyPages = (host: string) =>
  Array.from({ length: 2000 }, (_, n) => sharesOf(`page ${n}`, `https://${host}/${n}`, ["ann.example"])).flat();

it("keeps a site's first 3,000 shares, and other sites' later ones", async () => {
  const [first, second] = [manyPages("first.example"), manyPages("second.example")];
  const others = sharesOf("a", "https://pages.example/a", ["ben.example"]);
  const kept = await firstOfEachSite(Readable.from([first, second, others]));
  expect(kept).toEqual([...first, ...second.slice(0, 1000), ...others]);
});

it("looks up voters only for the pages that could reach the top", async () => {
  const rules = votingRules();
  const voterOf = vi.spyOn(rules, "voterOf");
  expect(await topPages(manyPages("pages.example"), [], 3, rules)).toHaveLength(10);
  // The ten links, and their one sharer.
  expect(voterOf).toHaveBeenCalledTimes(11);
});

it("lets other work run while it looks through pages that have no vote", async () => {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 0.01));
  onTestFinished(() => clock.mockRestore());
  const otherWork = vi.fn();
  setImmediate(otherWork);
  expect(await topPages(manyPages("ann.example"), [], 3, votingRules())).toEqual([]);
  expect(otherWork).toHaveBeenCalled();
});
