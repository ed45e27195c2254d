import type { JsonFeed } from "../../shared/contracts/feed.ts";
import { withQuery } from "../support/client.ts";
import { feedCall, feedItems, type View, type Views } from "./asking.ts";
import { compareSpam } from "./blocks.ts";
import { differences } from "./differences.ts";
import { compareFollows } from "./follows.ts";
import { type Model, members, PAGES, rewebsOf, sharersOf } from "./model.ts";
import { readRecord, tryRevokedKey } from "./reads.ts";
import type { Subscriber } from "./subscriber.ts";

/** Where any part differs from the model. Nobody may be writing. */
export async function compare(views: Views, subscriber: Subscriber, model: Model): Promise<string[]> {
  const { gateway, feeds } = views;
  const ingest = await compareIngest(gateway, model);
  if (ingest.length > 0) return ingest;
  const searches = feeds.map((feed) => compareSearch(feed, model));
  const others = await Promise.all([
    compareStats(gateway, model),
    ...searches,
    ...feeds.map((feed) => compareFeed(feed, model)),
    ...feeds.map((feed) => compareSpam(feed, model.spam)),
  ]);
  const follows = await compareFollows(views, subscriber, model);
  return [...others.flat(), ...follows, ...compareSubscriber(subscriber, model)];
}

async function each<T>(items: T[], check: (item: T) => Promise<string[]>): Promise<string[]> {
  return (await Promise.all(items.map(check))).flat();
}

async function compareIngest(gateway: View, model: Model): Promise<string[]> {
  const revoked = model.sites.flatMap(({ keys }) => keys).filter(({ removal }) => removal === "acknowledged");
  const keys = await each(revoked, async (key) => {
    await tryRevokedKey(gateway, key);
    return key.removal === "spread" ? [] : ["ingest does not refuse a revoked key"];
  });
  const lists = await each(members(model), async (site) =>
    (await readRecord(gateway, model, site)) ? [] : [`ingest's list for ${site.url} is unavailable`],
  );
  return [...keys, ...lists];
}

function sharedPages(model: Model): string[] {
  return PAGES.filter((url) => sharersOf(model, url).length > 0);
}

async function compareStats({ ask }: View, model: Model): Promise<string[]> {
  const trending: { url: string; count: number; score: number }[] | undefined = (
    await ask({ path: "/api/trending" }, 200)
  )?.body.items;
  const ranking = differences(
    "stats' trending",
    trending?.map(({ url, count, score }) => `${url}, count ${count}, score ${score}`),
    sharedPages(model).map((url) => {
      const sharers = sharersOf(model, url);
      return `${url}, count ${sharers.length}, score ${new Set(sharers.map((site) => new URL(site).hostname)).size}`;
    }),
  );
  if (ranking.length > 0) return ranking;
  return each(PAGES, async (url) => {
    const info = (await ask({ path: withQuery("/api/url/info", { url }) }, 200))?.body;
    const actual = info && [`count ${info.count}`, ...info.rewebbed_by.map((by: { site_url: string }) => by.site_url)];
    const sharers = sharersOf(model, url);
    return differences(`stats' page ${url}`, actual, [`count ${sharers.length}`, ...sharers]);
  });
}

async function compareFeed({ name, ask }: View, model: Model): Promise<string[]> {
  const unsettled = model.sites.filter(({ removal }) => removal !== "spread");
  const sites = await each(unsettled, async (site) => {
    const what = `${name}'s feed of ${site.url}`;
    if (site.removal !== "none") return (await ask(feedCall(site), 200, 410))?.status === 410 ? [] : [`${what} stays`];
    const answer = await ask(feedCall(site), 200);
    return differences(
      what,
      answer && feedItems(answer).map(({ url, note, count }) => `${url}, ${note}, count ${count}`),
      rewebsOf(site).map(({ url, note }) => `${url}, ${note}, count ${sharersOf(model, url).length}`),
    );
  });
  const trending = await ask({ path: "/feed/trending?format=json" }, 200);
  const trendingUrls = trending && feedItems(trending).map(({ url }) => url);
  return [...sites, ...differences(`${name}'s trending feed`, trendingUrls, sharedPages(model))];
}

/** Every reweb of the model has the title "A page". */
async function compareSearch({ name, ask }: View, model: Model): Promise<string[]> {
  const known = new Set(model.sites.map(({ url }) => url));
  const found: string[] = [];
  for (let query = "?q=page&format=json&limit=200"; query !== ""; ) {
    const page: JsonFeed | undefined = (await ask({ path: `/feed/latest${query}` }, 200))?.body;
    if (!page) return [`${name}'s search is unavailable`];
    for (const { authors, url, _reweb } of page.items) {
      if (known.has(authors?.[0]?.url ?? "")) found.push(`${authors?.[0]?.url}, ${url}, ${_reweb.note}`);
    }
    query = page.next_url ? new URL(page.next_url).search : "";
  }
  const expected = members(model).flatMap((site) =>
    rewebsOf(site).map(({ url, note }) => `${site.url}, ${url}, ${note}`),
  );
  return differences(`${name}'s search`, found, expected);
}

function compareSubscriber(subscriber: Subscriber, model: Model): string[] {
  const known = new Set(model.sites.map(({ url }) => url));
  const sites = subscriber.all("site").map(({ site_url = "" }) => site_url);
  return [
    ...differences(
      "the subscriber's list of sites",
      sites.filter((url) => known.has(url)),
      members(model).map(({ url }) => url),
    ),
    ...differences(
      "the subscriber's list of rewebs",
      subscriber.all("item").map(({ site_url, url, note }) => `${site_url}, ${url}, ${note}`),
      members(model).flatMap((site) => rewebsOf(site).map(({ url, note }) => `${site.url}, ${url}, ${note}`)),
    ),
  ];
}
