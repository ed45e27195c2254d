import { setTimeout as sleep } from "node:timers/promises";
import { type Child, h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { feedUrl, siteInPath } from "../../../../../shared/links/site.ts";
import { catchProblem, type List } from "../../api-client.ts";
import { isOwner, rewebItem } from "../../components/entry.ts";
import { pager } from "../../components/navigation.ts";
import { budgetNotes } from "../../components/note-budget.ts";
import { searchForm } from "../../components/search-form.ts";
import { emptyState, keepLooking, tagList } from "../../components/text.ts";
import {
  type Context,
  type PageResult,
  type Routes,
  readQuery,
  readSearch,
  requireSession,
  viewerOf,
} from "../../context.ts";
import { type Entry, readFeed, readOwnRewebs } from "../../entries.ts";
import { wordsOf } from "../../languages.ts";
import { readActivity } from "../../members.ts";
import { sitePath, withQuery } from "../../paths.ts";
import { readSite, redirectIfMoved, siteHeader } from "./header.ts";

const FEED_WAIT_MS = 1000;
const FEED_POLL_MS = 50;

/** The owner's list comes from ingest, which is current. It waits briefly for the feed's counts and note HTML. */
async function readEntries(context: Context, siteUrl: string, query: Record<string, string>): Promise<List<Entry>> {
  const { api, cookies } = context;
  const published = () => readFeed(api, `/feed/${encodeURIComponent(siteUrl)}`, query);
  if (!isOwner(viewerOf(context), siteUrl)) return published();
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
    const isCurrent = own.items.every(({ blocked }, index) => blocked || inFeed[index]);
    if (isCurrent || performance.now() > deadline) {
      const items = own.items.map((entry, index) => {
        const { noteHtml, summary, count, sharers } = inFeed[index] ?? entry;
        return { ...entry, noteHtml, summary, count, sharers };
      });
      return { ...own, items };
    }
    await sleep(FEED_POLL_MS);
  }
}

async function sitePage(context: Context): Promise<PageResult> {
  const asked = siteInPath(context.url.pathname.slice("/site/".length));
  const viewer = viewerOf(context);
  const owned = isOwner(viewer, asked);
  const [tag = "", cursor = ""] = ["tag", "cursor"].map(readQuery(context));
  const q = owned ? readSearch(context) : "";
  const [site, [activity], { items, next_cursor }] = await Promise.all([
    readSite(context, asked),
    readActivity(context, [asked]),
    q ? readOwnRewebs(context.api, { q, tag, cursor }) : readEntries(context, asked, { tag, cursor }),
  ]);
  const { name, profile } = site;
  // For a moment after a move, rewebs still carry the old address.
  const sameName = items.find((entry) => isOwner(asked, entry.siteUrl));
  const siteUrl = profile?.site_url ?? sameName?.siteUrl ?? asked;
  const redirect = redirectIfMoved(context, asked, site, sitePath(siteUrl) + context.url.search);
  if (redirect) return redirect;

  const feed = withQuery(feedUrl(context.publicUrl, siteUrl), { tag });
  const topTags = activity?.tags.map((used) => used.tag) ?? [];
  const everything = h("a", { href: sitePath(siteUrl) }, "Show everything");
  const isCut = budgetNotes(items);
  const entries = items.map((entry) => rewebItem(entry, viewer, isCut));
  const empty = q ? nothingFound(everything) : noRewebs(Boolean(tag || cursor), owned);
  return {
    title: tag ? `${name}: ${tag}` : name,
    feed,
    main: h("div.h-feed", [
      h("data.p-name", { value: name }),
      siteHeader(context, { ...site, siteUrl }, sitePath(siteUrl), feed),
      owned && (q || items.length > 0)
        ? searchForm(sitePath(siteUrl), "Search your rewebs", q, [["tag", tag]])
        : undefined,
      topTags.length > 0
        ? h(
            "div.top-tags",
            h("span.source", "Often about"),
            tagList(topTags, (top) => sitePath(siteUrl, { tag: top })),
          )
        : undefined,
      tag ? h("p.notice", "Only rewebs tagged ", h("strong", h("bdi", tag)), ". ", everything) : undefined,
      entries.length > 0 ? h("ol.entries", entries) : next_cursor ? keepLooking() : empty,
      pager(cursor, next_cursor, (to) => sitePath(siteUrl, { q, tag, cursor: to })),
      profile?.copyright && h("p.hint", wordsOf(siteUrl), profile.copyright),
    ]),
  };
}

function nothingFound(everything: Child) {
  return emptyState("Nothing found", "None of your rewebs has all of those words. ", everything, ".");
}

function noRewebs(filtered: boolean, owned: boolean) {
  if (filtered) return emptyState("No rewebs here", "They may have been edited or deleted.");
  if (!owned) return emptyState("No rewebs yet", "Follow this member, and the first will come to you.");
  const share = h("a", { href: "/share" }, "Share a page");
  return emptyState("No rewebs yet", share, ", or ", h("a", { href: "/settings/imports" }, "import bookmarks"), ".");
}

/** An older address of the search, which people may have bookmarked. */
function redirectSearch(context: Context): PageResult {
  return { redirect: sitePath(requireSession(context).site_url, { q: readSearch(context) }) };
}

export const siteRoutes: Routes = { "/site/{site}": { GET: sitePage }, "/settings/search": { GET: redirectSearch } };
