import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { pageId, sha256 } from "../../shared/contracts/digest.ts";
import type { Trending } from "../../shared/contracts/records.ts";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { feedShows } from "../support/feed-readers.ts";
import { useReweb } from "../support/reweb.ts";
import { announceRewebs, hoursAgo } from "../support/sample-rewebs.ts";

const reweb = useReweb();

const info = async (url: string, query = {}) => (await reweb.get(withQuery("/api/url/info", { url, ...query }))).body;
const infoBecomes = (url: string, expected: object) =>
  eventually(async () => expect(await info(url)).toMatchObject(expected));

function trendingOn(host: string, expected: object[], query = ""): Promise<void> {
  return eventually(async () => {
    const { items }: Trending = (await reweb.get(`/api/trending?${query}`)).body;
    expect(items.filter(({ url }) => url.includes(host))).toMatchObject(expected);
  });
}

async function share(site: string | undefined, url: string, hours: number, fields = {}): Promise<void> {
  await announceRewebs(reweb.sql, await reweb.addSite(site), [{ url, at: hoursAgo(hours), ...fields }]);
}

it("counts each site once under any spelling, as the feed does, and follows deletions", async () => {
  const [a, b, c] = await Promise.all([reweb.addSite(), reweb.addSite(), reweb.addSite()]);
  const url = "https://count.example/p?a=1&b=2";
  const first = await a.reweb(url, { title: "Page" });
  await a.reweb(`${url}#again`);
  const second = await b.reweb("http://www.count.example/p/?b=2&a=1");
  const third = await c.reweb(`${url}&utm_source=x`);
  const sharers = [third, second, first].map(({ site_url, at }) => ({ site_url, at }));
  await infoBecomes(url, {
    count: 3,
    rewebbed_by: sharers,
    url,
    page_id: first.page_id,
    title: "Page",
    next_cursor: null,
  });
  await feedShows(reweb, a.feedPath, [{ count: 3 }]);

  const { rewebbed_by, next_cursor } = await info(url, { limit: "2" });
  expect([...rewebbed_by, ...(await info(url, { cursor: next_cursor })).rewebbed_by]).toEqual(sharers);
  for (const prefix of [first.page_id.slice(0, 4), first.page_id.slice(0, 7).toUpperCase()]) {
    const { body } = await reweb.get(`/api/url/counts?prefix=${prefix}`);
    expect(body).toEqual({ key_version: expect.any(Number), counts: { [first.page_id]: 3 } });
  }

  await b.send("DELETE", `/api/rewebs/${second.id}`);
  await c.send("DELETE", "/api/me");
  await infoBecomes(url, { count: 1, rewebbed_by: sharers.slice(2) });
  await feedShows(reweb, a.feedPath, [{ count: 1, users: [] }]);
});

async function countOfKey(key: string, query = {}) {
  const { body } = await reweb.get(withQuery("/api/url/counts", { prefix: sha256(key).slice(0, 4), ...query }));
  return { key_version: body.key_version, count: body.counts[sha256(key)] };
}

it("gives counts in the version of the link rules that is asked for, and by default in version 1", async () => {
  const [a, b] = await Promise.all([reweb.addSite(), reweb.addSite()]);
  const withSlug = "reddit.com/r/kites/comments/abc1/red";
  const first = await a.reweb(withSlug, { title: "Red" });
  await b.reweb("redd.it/abc1", { title: "Red" });
  for (const room of ["kites", "boats"]) await a.reweb(`matrix.to/#/#${room}:example.org`, { title: room });
  await b.reweb("matrix.to/#/#tides:example.org", { title: "tides" });
  await infoBecomes("matrix.to/#/#tides:example.org", { count: 1 });

  expect(await countOfKey(withSlug)).toEqual({ key_version: 1, count: 2 });
  expect(await countOfKey("redd.it/abc1", { key_version: "1" })).toEqual({ key_version: 1, count: 2 });
  expect(await countOfKey("matrix.to")).toEqual({ key_version: 1, count: 2 });
  for (const key_version of ["2", "3"]) {
    expect(await countOfKey("reddit.com/comments/abc1", { key_version })).toEqual({ key_version: 2, count: 2 });
    expect(await countOfKey("matrix.to", { key_version })).toEqual({ key_version: 2, count: undefined });
  }

  await a.send("DELETE", `/api/rewebs/${first.id}`);
  await eventually(async () => expect(await countOfKey("redd.it/abc1")).toEqual({ key_version: 1, count: 1 }));
});

it("finds the rewebs of a page that have yet to move to the current link rules", async () => {
  const url = "https://github.com/Ann/Kites";
  await share(undefined, url, 2, { title: "Unmoved", page_id: sha256("github.com/Ann/Kites") });
  await share(undefined, url, 1, { title: "Moved" });
  await share(undefined, "https://rooms.example/", 1);
  await infoBecomes("https://rooms.example/", { count: 1 });
  expect(await info(url)).toMatchObject({ count: 2, page_id: pageId(url), rewebbed_by: [{}, {}] });
  await feedShows(reweb, withQuery("/feed/url", { url }), [{ title: "Moved" }, { title: "Unmoved" }]);

  const hadTheHomePagesId = "https://rooms.example/#page=about";
  expect(await info(hadTheHomePagesId)).toMatchObject({ count: 0 });
  await feedShows(reweb, withQuery("/feed/url", { url: hadTheHomePagesId }), []);
});

it("gives count 0 for any URL that nobody rewebbed", async () => {
  const long = `https://a.example/${"x".repeat(9000)}`;
  for (const url of ["https://nobody.example/", "about:blank", "file:///a", "http://intranet/", long]) {
    expect(await info(url), url.slice(0, 30)).toMatchObject({ count: 0, rewebbed_by: [], title: null });
  }
});

it("refuses bad parameters", async () => {
  const prefixes = ["abc", "123456789", "wxyz"].map((prefix) => `url/counts?prefix=${prefix}`);
  for (const path of [
    ...prefixes,
    "url/counts?prefix=abcd&key_version=0",
    "url/info",
    "url/info?url=a.example&cursor=x",
    "trending?period=year",
  ]) {
    expect((await reweb.get(`/api/${path}`)).status, path).toBe(422);
  }
});

it("gives ten subdomains of one domain one vote, and no power to rename a page", async () => {
  const url = "https://votes.example/p";
  for (let n = 0; n < 10; n++) await share(`s${n}.farm.co.uk`, `${url}#spam`, 5, { title: "Spam" });
  await trendingOn("votes.example", [{ count: 10, score: 1 }]);
  for (const site of ["one.github.io", "two.github.io"]) await share(site, url, 1, { title: "Real" });
  await trendingOn("votes.example", [{ count: 12, score: 3, title: "Real", url }]);
});

it("adds imports and a site's own domain to the count only", async () => {
  const url = "https://own.example/p";
  await share("blog.own.example", url, 2, { title: "Own" });
  await share(undefined, url, 1, { title: "Imported", import_id: randomUUID() });
  await infoBecomes(url, { count: 2, title: "Own" });
  await trendingOn("own.example", []);
  await share(undefined, url, 0, { title: "Voted" });
  await trendingOn("own.example", [{ count: 3, score: 1, title: "Voted" }]);
});

it("ranks by score in a rolling window, a week by default, with ties to the page rewebbed last", async () => {
  const ages = { twice: [30, 40], fresh: [2], earlier: [3], month: [700], gone: [730] };
  for (const [name, all] of Object.entries(ages)) {
    for (const hours of all) await share(undefined, `https://rank.example/${name}`, hours, { title: name });
  }
  const titled = (...titles: string[]) => titles.map((title) => ({ title }));
  await infoBecomes("https://rank.example/gone", { count: 1 });
  await trendingOn("rank.example", titled("twice", "fresh", "earlier"));
  await trendingOn("rank.example", titled("fresh", "earlier"), "period=day");
  await trendingOn("rank.example", titled("twice", "fresh", "earlier", "month"), "period=month");
  expect((await reweb.get("/api/trending?limit=1")).body).toMatchObject({ period: "week", items: [{}] });
});

it("lets a vote lapse as time passes, with no write", async () => {
  const url = "https://lapse.example/p";
  await share(undefined, url, 0, { at: new Date(Date.now() - 24 * 3_600_000 + 1500).toISOString() });
  await trendingOn("lapse.example", [{ score: 1 }]);
  await trendingOn("lapse.example", [], "period=day");
});
