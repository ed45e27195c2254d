import { h } from "hastscript";
import { optional } from "../api-client.ts";
import { followableRow } from "../components/member.ts";
import { searchForm } from "../components/search-form.ts";
import { emptyWithoutImports, feedLink } from "../components/text.ts";
import { type Context, currentPath, type Page, type Routes, readQuery, readSearch, viewerOf } from "../context.ts";
import { readMembers } from "../members.ts";
import { conversationPath, withQuery } from "../paths.ts";
import { pagedRewebs } from "./latest.ts";

const MEMBERS_SHOWN = "3";

async function searchPage(context: Context): Promise<Page> {
  const q = readSearch(context);
  const heading = [h("h1", "Search"), searchForm("/search", "Search rewebs and members", q)];
  if (!q) {
    const hint = h("p.hint", "It finds the rewebs that have all your words in their title, note, tags or host.");
    return { title: "Search", main: [...heading, hint] };
  }
  const empty = emptyWithoutImports("No rewebs found", "None has all of those words. Try fewer, or others.");
  const [members, { content, problem, feed }] = await Promise.all([
    readQuery(context)("cursor") ? undefined : matchingMembers(context, q),
    pagedRewebs(context, "/feed/latest", { q }, empty),
  ]);
  const lookUp = h("p.notice", "That is a link. ", h("a", { href: conversationPath(q) }, "See who rewebbed it"), ".");
  return {
    title: `Search for ${q}`,
    feed,
    problem,
    main: [
      ...heading,
      /^https?:\/\/\S+$/i.test(q) ? lookUp : undefined,
      members,
      members && h("h2", "Rewebs"),
      content,
      h("p.after-list", feedLink(feed, "Follow this search in a feed reader")),
    ],
  };
}

async function matchingMembers(context: Context, q: string) {
  const found = await optional(readMembers(context, "/api/sites", { q, limit: MEMBERS_SHOWN }));
  if (!found?.items.length) return undefined;
  const here = currentPath(context);
  const rows = found.items.map((member) => followableRow(member, viewerOf(context), here, { heading: "h3" }));
  const more = found.next_cursor && h("p.after-list", h("a", { href: withQuery("/members", { q }) }, "More members"));
  return h("div", h("h2", "Members"), h("ul.entries", rows), more);
}

export const searchRoutes: Routes = { "/search": { GET: searchPage } };
