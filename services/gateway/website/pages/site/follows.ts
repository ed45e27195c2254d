import { h } from "hastscript";
import { feedUrl, siteName } from "../../../../../shared/links/site.ts";
import { isOwner } from "../../components/entry.ts";
import { followableRow } from "../../components/member.ts";
import { pager } from "../../components/navigation.ts";
import { emptyState } from "../../components/text.ts";
import { type Context, currentPath, type PageResult, type Routes, readQuery, viewerOf } from "../../context.ts";
import { readMembers } from "../../members.ts";
import { withQuery } from "../../paths.ts";
import { readSite, redirectIfMoved, siteHeader, siteInQuery, tabPath } from "./header.ts";

const LISTS = {
  "/following": { source: "/api/follows", title: "Followed by", empty: "Following nobody yet" },
  "/followers": { source: "/api/followers", title: "Followers of", empty: "No followers yet" },
};

async function followsPage(context: Context, path: keyof typeof LISTS): Promise<PageResult> {
  const { source, title, empty } = LISTS[path];
  const [site_url, viewer, cursor] = [siteInQuery(context), viewerOf(context), readQuery(context)("cursor")];
  const [site, { items, next_cursor }] = await Promise.all([
    readSite(context, site_url),
    readMembers(context, source, { site_url, cursor }),
  ]);
  const redirect = redirectIfMoved(context, site_url, site, currentPath(context, { site: siteName(site.siteUrl) }));
  if (redirect) return redirect;

  const rows = items.map((member) => followableRow(member, viewer, currentPath(context)));
  const isFollowing = path === "/following";
  const find =
    isFollowing && isOwner(viewer, site_url) ? h("a", { href: "/find" }, "Find people to follow") : undefined;
  const opml = h(
    "a",
    { href: withQuery(source, { site_url, format: "opml" }) },
    "Their feeds as OPML, for a feed reader",
  );
  return {
    title: `${title} ${site.name}`,
    main: [
      siteHeader(context, site, tabPath(path, site.siteUrl), feedUrl(context.publicUrl, site.siteUrl)),
      rows.length > 0 ? h("ul.entries", rows) : emptyState(empty, "Follows are public, like a blogroll."),
      pager(cursor, next_cursor, (to) => currentPath(context, { cursor: to })),
      h("p.links.after-list", find, isFollowing && rows.length > 0 ? opml : undefined),
    ],
  };
}

export const siteFollowsRoutes: Routes = {
  "/following": { GET: (context) => followsPage(context, "/following") },
  "/followers": { GET: (context) => followsPage(context, "/followers") },
};
