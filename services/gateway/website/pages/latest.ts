import { unescape as percentDecode } from "node:querystring";
import type { Element } from "hast";
import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { cut, oneLine } from "../../../../shared/contracts/text.ts";
import { catchProblem } from "../api-client.ts";
import { pager } from "../components/navigation.ts";
import { emptyWithoutImports, feedLink, keepLooking } from "../components/text.ts";
import { networkList, timelineTabs } from "../components/timeline.ts";
import { type Context, currentPath, type Page, type Routes, readQuery, viewerOf } from "../context.ts";
import { type Entry, readFeed } from "../entries.ts";
import { withQuery } from "../paths.ts";

/** One more than the feed takes, so that it still refuses a tag that was cut. */
const LONGEST_TAG_SHOWN = 501;

/** One page of the rewebs in a feed, with its pager. `problem` is set if they could not be read. */
export async function pagedRewebs(
  context: Context,
  path: string,
  query: Record<string, string>,
  empty: Element,
  keep: (entry: Entry) => boolean = () => true,
) {
  const cursor = readQuery(context)("cursor");
  const list = await catchProblem(readFeed(context.api, path, { ...query, cursor }));
  const failed = list instanceof Problem;
  const content = h("div", [
    networkList(
      failed ? list : { ...list, items: list.items.filter(keep) },
      viewerOf(context),
      currentPath(context),
      !failed && list.next_cursor ? keepLooking() : empty,
    ),
    pager(cursor, failed ? null : list.next_cursor, (to) => currentPath(context, { cursor: to })),
  ]);
  return { content, problem: failed ? list : undefined, feed: withQuery(context.publicUrl + path, query) };
}

export function noRewebsYet() {
  const share = h("a", { href: "/share" }, "Share a page");
  return emptyWithoutImports("Nothing has been rewebbed yet", share, ", and yours will be the first.");
}

async function latestPage(context: Context): Promise<Page> {
  const { content, problem, feed } = await pagedRewebs(context, "/feed/latest", {}, noRewebsYet());
  return {
    title: "Latest",
    feed,
    problem,
    main: h("div.h-feed", [
      h("h1.visually-hidden.p-name", "Latest"),
      timelineTabs("/latest", viewerOf(context)),
      h("p.hint", "What every member shares, newest first."),
      content,
      h("p.after-list", feedLink(feed, "Latest in a feed reader")),
    ]),
  };
}

async function tagPage(context: Context): Promise<Page> {
  const tag = tagIn(context);
  const empty = emptyWithoutImports(
    "No rewebs have this tag",
    h("a", { href: withQuery("/search", { q: tag }) }, "Search for it"),
    " instead.",
  );
  const { content, problem, feed } = await pagedRewebs(context, "/feed/latest", { tag }, empty);
  return {
    title: `Tagged ${tag}`,
    feed,
    problem,
    main: h("div.h-feed", [
      h("h1.p-name", "Tagged ", h("em", h("bdi", tag))),
      h("p.links", feedLink(feed, "Follow this tag in a feed reader")),
      content,
    ]),
  };
}

function tagIn(context: Context): string {
  const encoded = context.url.pathname.slice("/tag/".length).replace(/\/$/, "");
  const tag = oneLine(percentDecode(encoded) || readQuery(context)("tag"));
  if (tag === "") throw new Problem(404, "route_unknown", "This address names no tag. End it in one, like /tag/books.");
  return cut(tag, LONGEST_TAG_SHOWN);
}

export const latestRoutes: Routes = { "/latest": { GET: latestPage }, "/tag/{tag}": { GET: tagPage } };
