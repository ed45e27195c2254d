import { pino } from "pino";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { startFeed } from "../../services/feed/main.ts";
import { createLocalBus } from "../../shared/events/local-bus.ts";
import { readSettings } from "../../shared/service/settings.ts";
import { startTcpProxy } from "../faults/tcp-proxy.ts";
import type { Answer, Member } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { feedShows } from "../support/feed-readers.ts";
import { useReweb } from "../support/reweb.ts";
import { announceRewebs, hoursAgo } from "../support/sample-rewebs.ts";

const reweb = useReweb({ REWEB_FEED_CACHE_MB: "1" });
const MAX_BYTES = 4 * 2 ** 20;
const TAG = "ampersands";

describe("a site with 130 notes that escaping makes many times larger", () => {
  const urls = Array.from({ length: 130 }, (_, n) => `https://long.example/${n}`);
  let site: Member;

  beforeAll(async () => {
    site = await reweb.addSite("swollen.example");
    const note = `é${"&".repeat(4999)}`;
    const rewebs = urls.map((url, n) => ({ url, title: `Long ${n}`, note, tags: [TAG], at: hoursAgo(n) }));
    await announceRewebs(reweb.sql, site, rewebs);
    await eventually(async () => expect(await reweb.sql`select from feed.items`).toHaveLength(urls.length));
  });

  function nextOf({ text, body }: Answer): string | undefined {
    const link = /<(?:atom:)?link [^>]*rel="next"[^>]*>/.exec(text)?.[0] ?? "";
    const url = body?.next_url ?? /href="([^"]*)"/.exec(link)?.[1]?.replaceAll("&amp;", "&");
    return url?.slice(reweb.url.length);
  }

  it.each([
    "/feed/swollen.example?format=rss",
    "/feed/domain?host=long.example&format=atom",
    "/feed/latest?format=json",
    "/feed/merged?site=swollen.example&format=rss",
  ])("fills %s up to 4 MiB, and its next links lead to each item once", async (first) => {
    const sizes: number[] = [];
    const numbers: number[] = [];
    for (let path: string | undefined = `${first}&limit=200`; path; ) {
      const answer = await reweb.get(path);
      expect(answer.status).toBe(200);
      sizes.push(Buffer.byteLength(answer.text));
      numbers.push(...[...answer.text.matchAll(/(?:<title>|"title":")Long (\d+)/g)].map(([, n]) => Number(n)));
      path = nextOf(answer);
    }
    expect(numbers).toEqual([...urls.keys()]);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(MAX_BYTES);
    expect(Math.min(...sizes.slice(0, -1))).toBeGreaterThan(0.9 * MAX_BYTES);
  });

  it("gives turns to large feeds from the first request, however their address is spelt", async () => {
    const spellings = Array.from({ length: 40 }, (_, n) =>
      [...TAG].map((letter, place) => (n & (1 << place) ? letter.toUpperCase() : letter)).join(""),
    );
    for (const path of [site.feedPath, "/feed/latest"]) {
      const answers = await Promise.all(spellings.map((tag) => reweb.get(`${path}?tag=${tag}&limit=200`)));
      expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200, 503]));
      expect(answers.find(({ status }) => status === 503)?.body.detail).toContain("large feeds");
    }
  });

  it("serves the site's feed while costly feeds fill their share", async () => {
    expect((await reweb.get(`${site.feedPath}?limit=199`)).text.length).toBeGreaterThan(2 ** 20);
    let flood: Promise<Answer>[] = [];
    await reweb.sql.begin(async (tx) => {
      await tx`lock table feed.follows`;
      flood = Array.from({ length: 20 }, (_, n) => reweb.get(`/feed/home/swollen.example?limit=${n + 1}`));
      expect((await Promise.race(flood)).status).toBe(503);
      expect((await reweb.get(`${site.feedPath}?limit=1`)).status).toBe(200);
    });
    await Promise.all(flood);
  });

  it("answers a conditional poll without reading, though the feed is too large to cache", async () => {
    const get = (headers = {}) => reweb.get(`${site.feedPath}?limit=12`, { "accept-encoding": "identity", ...headers });
    let round = 0;
    // A starved replica rightly distrusts its cache, so one undisturbed round is the proof.
    await eventually(async () => {
      const conditional = { "if-none-match": (await get()).headers.get("etag") };
      const unheard = `<!-- ${++round} -->`;
      await reweb.sql`update feed.items set rss_head = rss_head || ${unheard} where at = ${hoursAgo(0)}`;
      expect((await get(conditional)).status).toBe(304);
      expect((await get()).text.includes(unheard)).toBe(true);
    });
  });
});

it("refuses a flood of merged feeds past their share, which holds few connections and no write", async () => {
  const site = await reweb.addSite();
  await site.reweb("https://a.example/before", { title: "Before" });
  await feedShows(reweb, site.feedPath, [{ title: "Before" }]);
  const ask = (n: number) => reweb.get(`/feed/merged?site=${site.siteUrl}&site=${n}.example`);
  let flood: Promise<Answer>[] = [];
  // The lock holds up the first merged feed, so that the others queue.
  await reweb.sql.begin(async (tx) => {
    await tx`lock table feed.pages`;
    flood = Array.from({ length: 30 }, (_, n) => ask(n));
    const refused = await Promise.race(flood);
    expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "2"]);
    const held = await tx`select from pg_locks where not granted and relation = 'feed.pages'::regclass`;
    expect(held.length).toBeLessThanOrEqual(2);
    await site.reweb("https://a.example/beside");
  });
  expect((await reweb.get(`${site.feedPath}?limit=3`)).status).toBe(200);
  expect(new Set((await Promise.all(flood)).map(({ status }) => status))).toEqual(new Set([200, 503]));
});

it("stays ready without Postgres, once it has seen its schema", async () => {
  const url = new URL(reweb.databaseUrl);
  const port = Number(url.port);
  let reachable = false;
  const proxy = await startTcpProxy(() => (reachable ? port : undefined));
  url.port = String(proxy.port);
  const settings = readSettings({ DATABASE_URL: url.href, REWEB_PUBLIC_URL: reweb.url });
  const feed = startFeed({ settings, bus: createLocalBus(), log: pino({ enabled: false }) });
  onTestFinished(() => feed.stop());
  expect(await feed.ready()).toBe(false);
  reachable = true;
  await eventually(async () => expect(await feed.ready()).toBe(true));
  await proxy.close();
  expect(await feed.ready()).toBe(true);
});
