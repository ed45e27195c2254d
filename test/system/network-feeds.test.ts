import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { FEED_TYPES, jsonFeed } from "../../shared/contracts/feed.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import {
  feedShows,
  followWithNewsboat,
  newsboatNeed,
  parsersNeed,
  readWithFeedparser,
  xmlFaults,
} from "../support/feed-readers.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";
import { announceRewebs, hoursAgo } from "../support/sample-rewebs.ts";

const reweb = useReweb();
const FORMATS = ["rss", "atom", "json"] as const;

const threeSites = () => Promise.all([reweb.addSite(), reweb.addSite(), reweb.addSite()]);
const dateOf = (hours: number) => new Date(hoursAgo(hours)).toUTCString();
const merged = (...sites: Member[]) => `/feed/merged?${sites.map(({ siteUrl }) => `site=${siteUrl}`).join("&")}`;

it("lists trending pages by period and score, dated by their first reweb", async () => {
  const [a, b, c] = await threeSites();
  const [top, low, old] = ["https://t.example/top", "https://t.example/low", "https://t.example/old"];
  const [first] = await announceRewebs(reweb.sql, a, [
    { url: top, title: "Top", note: "Mine", at: hoursAgo(50) },
    { url: old, at: hoursAgo(300) },
  ]);
  await announceRewebs(reweb.sql, b, [{ url: top, at: hoursAgo(30) }]);
  await announceRewebs(reweb.sql, c, [{ url: low, at: hoursAgo(1) }]);
  const item = { title: "Top", guid: `reweb:page:${first?.page_id}`, date: dateOf(50), users: [b.siteUrl, a.siteUrl] };
  await feedShows(reweb, "/feed/trending", [{ ...item, count: 2, note: `${a.siteUrl.slice(8)}: Mine` }, { link: low }]);
  await feedShows(reweb, "/feed/trending?min=2", [item]);
  await feedShows(reweb, "/feed/trending?period=day", [{ link: low }]);
  await feedShows(reweb, "/feed/trending?period=month", [item, { link: low }, { link: old }]);
  const { next_url } = (await reweb.get("/feed/trending?format=json&limit=1")).body;
  expect((await reweb.get(next_url.slice(reweb.url.length))).body.items).toMatchObject([{ url: low }]);
});

it("merges sites, each page once with its notes, dated when min was reached", async () => {
  const [a, b, outsider] = await threeSites();
  const [both, one] = ["https://m.example/both", "https://m.example/one"];
  await announceRewebs(reweb.sql, a, [
    { url: both, note: "First", at: hoursAgo(9) },
    { url: one, at: hoursAgo(5) },
  ]);
  await announceRewebs(reweb.sql, b, [
    { url: `${both}/`, title: "Both", note: "*Second*", at: hoursAgo(3) },
    { url: one, import_id: randomUUID() },
  ]);
  await announceRewebs(reweb.sql, outsider, [{ url: both, note: "Outside", at: hoursAgo(1), import_id: randomUUID() }]);
  const item = {
    ...{ link: both, title: "Both", count: 3, users: [outsider.siteUrl, b.siteUrl, a.siteUrl] },
    guid: expect.stringMatching(/^reweb:page:[0-9a-f]{64}$/),
    note: `${a.siteUrl.slice(8)}: First\n\n${b.siteUrl.slice(8)}: *Second*`,
    html: expect.stringContaining("<em>Second</em>"),
  };
  await feedShows(reweb, `${merged(a, b, a)}&site=unknown.example`, [{ link: one }, { ...item, date: dateOf(9) }]);
  await feedShows(reweb, `${merged(a, b)}&min=2`, [{ ...item, date: dateOf(3) }]);
  await feedShows(reweb, `${merged(a, b)}&min=3`, []);
  const { next_url } = (await reweb.get(`${merged(a, b)}&format=json&limit=1`)).body;
  expect((await reweb.get(next_url.slice(reweb.url.length))).body.items).toMatchObject([{ url: both }]);
  await a.send("DELETE", "/api/me");
  await feedShows(reweb, merged(a, b), [{ date: dateOf(3) }]);
});

it("merges only the latest 200 rewebs of each site", async () => {
  const [a, b] = await threeSites();
  const links = Array.from({ length: 201 }, (_, n) => ({ url: `https://many.example/${n}`, at: hoursAgo(1000 + n) }));
  await announceRewebs(reweb.sql, a, links);
  await announceRewebs(reweb.sql, b, links.slice(199));
  await feedShows(reweb, merged(b), [{ count: 2 }, { count: 2 }]);
  await feedShows(reweb, `${merged(a, b)}&min=2`, [{ link: "https://many.example/199" }]);
});

it("takes 100 sites, and refuses more or any bad parameter", async () => {
  const many = (length: number) => `merged?${Array.from({ length }, (_, n) => `site=s${n}.example`).join("&")}`;
  await feedShows(reweb, `/feed/${many(100)}`, []);
  const refused = [many(101), "merged", "merged?site=%3C", "merged?site=a.example&min=x", "url", "url?url=ftp://a.b"];
  for (const path of [...refused, "domain", "domain?host=%20", "trending?period=year", "trending?cursor=x"]) {
    expect((await reweb.get(`/feed/${path}`)).status, path).toBe(422);
  }
  for (const min of ["0", "-1", "9".repeat(30)]) {
    expect([200, 422]).toContain((await reweb.get(`/feed/merged?site=a.example&min=${min}`)).status);
  }
});

it("lists a page's rewebs with imports, and a host's without", async () => {
  const [a, b, c] = await threeSites();
  await announceRewebs(reweb.sql, a, [{ url: "https://www.h.example/p", note: "A", at: hoursAgo(1) }]);
  await announceRewebs(reweb.sql, b, [
    { url: "http://h.example/p/", note: "B", at: hoursAgo(2), import_id: randomUUID() },
  ]);
  await announceRewebs(reweb.sql, c, [{ url: "https://h.example/q", note: "C" }, { url: "https://sub.h.example/p" }]);
  await feedShows(reweb, withQuery("/feed/url", { url: "https://h.example/p?utm_source=x" }), [
    { note: "A", guid: `reweb:${a.siteUrl}:https://www.h.example/p`, count: 2, users: [b.siteUrl] },
    { note: "B", users: [a.siteUrl] },
  ]);
  for (const host of ["h.example", "WWW.H.example"]) {
    await feedShows(reweb, `/feed/domain?host=${host}`, [{ note: "C" }, { note: "A" }]);
  }
});

/** Three sites share a page, which is then the only one with that score. */
async function sharedPage(host: string) {
  const sites = await threeSites();
  const url = `https://${host}/page`;
  const rewebs = [];
  for (const site of sites) rewebs.push(await site.reweb(url, { title: "Tides & ]]>", note: "*Good*" }));
  const feeds = ["/feed/trending?min=3", merged(...sites), `/feed/url?url=${url}`, `/feed/domain?host=${host}`];
  for (const feed of feeds) await eventually(async () => expect((await reweb.get(feed)).text).toContain("count>3<"));
  const leave = async () => {
    for (const site of sites) await site.send("DELETE", "/api/me");
    for (const feed of feeds) await feedShows(reweb, feed, []);
  };
  return { sites, rewebs, url, feeds, leave };
}

it("is conditional in every format, until any kind of change", async () => {
  const { sites, rewebs, url, feeds, leave } = await sharedPage("changes.example");
  const fourth = await reweb.addSite();
  const paths = feeds.flatMap((feed) => FORMATS.map((format) => ({ path: `${feed}&format=${format}`, format })));
  const retitle = () =>
    Promise.all(sites.map((site, n) => site.send("PATCH", `/api/rewebs/${rewebs[n]?.id}`, { title: "Renamed" })));
  const changes: [() => Promise<unknown>, RegExp][] = [
    [retitle, /^(?!.*Tides).*Renamed/s],
    [() => fourth.reweb(url), /count(>|":)4/],
    [() => fourth.send("DELETE", "/api/me"), /count(>|":)3/],
    [leave, /^(?!.*Renamed)/s],
  ];
  for (const [change, shown] of changes) {
    const tags = new Map<string, Record<string, string>>();
    for (const { path, format } of paths) {
      const { headers } = await reweb.get(path);
      expect(headers.get("content-type")).toContain(FEED_TYPES[format]);
      tags.set(path, { "if-none-match": headers.get("etag") ?? "" });
      expect((await reweb.get(path, tags.get(path))).status, path).toBe(304);
    }
    await change();
    for (const { path } of paths) {
      await eventually(async () => {
        const { status, text } = await reweb.get(path, tags.get(path));
        expect([path, status, text]).toEqual([path, 200, expect.stringMatching(shown)]);
      });
    }
  }
});

describeWith(parsersNeed, "outside parsers", () => {
  it("read the same items from every format of every feed", async ({ onTestFinished }) => {
    const { feeds, leave } = await sharedPage("parsers.example");
    onTestFinished(leave);
    for (const feed of feeds) {
      const texts = [(await reweb.get(feed)).text, (await reweb.get(`${feed}&format=atom`)).text];
      expect(await Promise.all(texts.map(xmlFaults))).toEqual(["", ""]);
      const { items } = jsonFeed.parse((await reweb.get(`${feed}&format=json`)).body);
      const entries = items.map(({ id, url, date_published }) => ({
        id,
        link: url,
        at: date_published.slice(0, 19),
        count: 3,
      }));
      expect(readWithFeedparser(texts)).toMatchObject([
        { fault: "", entries },
        { fault: "", entries },
      ]);
    }
  });
});

describeWith(newsboatNeed, "newsboat", () => {
  it("reads every feed as RSS and Atom, and takes no changed count for a new item", async ({ onTestFinished }) => {
    const { sites, url, feeds } = await sharedPage("reader.example");
    const paths = [...feeds, `${sites[0].feedPath}?limit=9`];
    const readers = await Promise.all(
      paths.flatMap((path) =>
        ["rss", "atom"].map((format) => followWithNewsboat([`${reweb.url}${path}&format=${format}`])),
      ),
    );
    onTestFinished(async () => void (await Promise.all(readers.map(({ close }) => close()))));
    const unread = () => Promise.all(readers.map((reader) => reader.unread()));
    expect(await unread()).toEqual([1, 1, 1, 1, 3, 3, 3, 3, 1, 1]);
    await (await reweb.addSite()).reweb(url);
    await feedShows(reweb, sites[0].feedPath, [{ count: 4 }]);
    expect(await unread()).toEqual([1, 1, 1, 1, 4, 4, 4, 4, 1, 1]);
  });
});

it("leaves a banned site's items out at once, while they are still stored, and shows them after an unban", async () => {
  const [kept, banned] = await threeSites();
  const url = "https://withdrawn.example/page";
  // Ingest has no rows for announced rewebs, so it never withdraws them.
  await announceRewebs(reweb.sql, kept, [{ url, note: "Kept", at: hoursAgo(2) }]);
  await announceRewebs(reweb.sql, banned, [{ url, note: "Banned", at: hoursAgo(1) }]);
  const paths = [withQuery("/feed/url", { url }), "/feed/domain?host=withdrawn.example"];
  const allShow = (...notes: string[]) =>
    Promise.all(
      paths.map((path) =>
        feedShows(
          reweb,
          path,
          notes.map((note) => ({ note })),
        ),
      ),
    );
  await allShow("Banned", "Kept");
  await ban(reweb.sql, banned.siteUrl, null);
  await allShow("Kept");
  expect(await reweb.sql`select from feed.items where site_url = ${banned.siteUrl}`).toHaveLength(1);
  await unban(reweb.sql, banned.siteUrl, reweb.url);
  await allShow("Banned", "Kept");
});
