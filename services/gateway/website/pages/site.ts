import { setTimeout as sleep } from "node:timers/promises";
import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../shared/contracts/records.ts";
import { feedUrl, siteInPath, siteName } from "../../../../shared/links/site.ts";
import { catchProblem, type List, optional } from "../api-client.ts";
import { isOwner, rewebItem } from "../components/entry.ts";
import { pager } from "../components/navigation.ts";
import { avatar, emptyState, externalLink, feedLink } from "../components/text.ts";
import { type Context, type Page, type Routes, readQuery } from "../context.ts";
import { type Entry, readFeed, readOwnRewebs } from "../entries.ts";
import { sitePath, withQuery } from "../paths.ts";

const FEED_WAIT_MS = 1000;
const FEED_POLL_MS = 50;

/** The owner's list comes from ingest, which is current. It waits briefly for the feed's counts and note HTML. */
async function readEntries(context: Context, siteUrl: string, query: Record<string, string>): Promise<List<Entry>> {
  const { api, cookies } = context;
  const published = () => readFeed(api, `/feed/${encodeURIComponent(siteUrl)}`, query);
  if (!isOwner(cookies.get("key")?.site_url, siteUrl)) return published();
  const own = await catchProblem(readOwnRewebs(api, query));
  if (own instanceof Problem) {
    if (own.status === 401) cookies.clear("key");
    return published();
  }
  const deadline = performance.now() + FEED_WAIT_MS;
  for (;;) {
    const feed = await catchProblem(published());
    if (feed instanceof Problem) return feed.status === 503 ? own : Promise.reject(feed);
    const inFeed = own.items.map((entry) => feed.items.find(({ id, note }) => id === entry.id && note === entry.note));
    if (inFeed.every(Boolean) || performance.now() > deadline) {
      const items = own.items.map((entry, index) => {
        const { noteHtml, count, sharers } = inFeed[index] ?? entry;
        return { ...entry, noteHtml, count, sharers };
      });
      return { ...own, items };
    }
    await sleep(FEED_POLL_MS);
  }
}

async function sitePage(context: Context): Promise<Page> {
  const { api, url, cookies, publicUrl } = context;
  const asked = siteInPath(url.pathname.slice("/site/".length));
  const [tag = "", cursor = ""] = ["tag", "cursor"].map(readQuery(context));
  const [profile, { items, next_cursor }] = await Promise.all([
    optional(api.get<Profile>(withQuery("/api/site", { site_url: asked }))),
    readEntries(context, asked, { tag, cursor }),
  ]);
  const siteUrl = profile?.site_url ?? items[0]?.siteUrl ?? asked;
  const viewer = cookies.get("key")?.site_url;
  const name = profile?.title ?? siteName(siteUrl);
  const feed = withQuery(feedUrl(publicUrl, siteUrl), { tag });
  const everything = h("a", { href: sitePath(siteUrl) }, "Show everything");
  return {
    title: tag ? `${name}: ${tag}` : name,
    feed,
    main: h("div.h-feed", [
      h("data.p-name", { value: name }),
      h("div.profile.p-author.h-card", [
        avatar(siteUrl),
        h("div", [
          h("h1.p-name", { dir: "auto" }, name),
          profile?.description && h("p.lead.as-typed.p-note", { dir: "auto" }, profile.description),
          h("p.links", externalLink(siteUrl, siteName(siteUrl), "u-url"), feedLink(feed, "Follow in a feed reader")),
        ]),
      ]),
      tag ? h("p.notice", "Only rewebs tagged ", h("strong", h("bdi", tag)), ". ", everything) : undefined,
      items.length > 0
        ? h(
            "ol.entries",
            items.map((entry) => rewebItem(entry, viewer)),
          )
        : noRewebs(Boolean(tag || cursor), isOwner(viewer, siteUrl)),
      pager(cursor, next_cursor, (to) => sitePath(siteUrl, { tag, cursor: to })),
      profile?.copyright && h("p.hint", { dir: "auto" }, profile.copyright),
    ]),
  };
}

function noRewebs(filtered: boolean, owned: boolean) {
  if (filtered) return emptyState("No rewebs here", "They may have been edited or deleted.");
  if (!owned) return emptyState("No rewebs yet", "Follow the feed, and the first will come to you.");
  const share = h("a", { href: "/share" }, "Share a page");
  return emptyState("No rewebs yet", share, ", or ", h("a", { href: "/settings/imports" }, "import bookmarks"), ".");
}

export const siteRoutes: Routes = { "/site/{site}": { GET: sitePage } };
