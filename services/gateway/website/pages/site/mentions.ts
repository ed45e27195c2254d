import { h } from "hastscript";
import { bareHost } from "../../../../../shared/links/domain.ts";
import { feedUrl, siteName } from "../../../../../shared/links/site.ts";
import { isOwner } from "../../components/entry.ts";
import { navigation } from "../../components/navigation.ts";
import { emptyWithoutImports, feedLink } from "../../components/text.ts";
import { type Context, currentPath, type PageResult, type Routes, readQuery } from "../../context.ts";
import type { Entry } from "../../entries.ts";
import { withQuery } from "../../paths.ts";
import { shownHost, shownName } from "../../readable-host.ts";
import { pagedRewebs } from "../latest.ts";
import { readSite, redirectIfMoved, siteHeader, siteInQuery, tabPath } from "./header.ts";

const PATH = "/mentions";

/** Other members' rewebs of a site's own pages. The feed is of the whole host, which a site in a folder shares. */
function sharedWriting(context: Context, siteUrl: string) {
  const folder = new URL(siteUrl).pathname.replace(/\/?$/, "/");
  const isMention = (entry: Entry) =>
    !isOwner(siteUrl, entry.siteUrl) && `${new URL(entry.url).pathname}/`.startsWith(folder);
  const empty = emptyWithoutImports(
    "Nothing here yet",
    `Other members' rewebs of the pages of ${shownName(siteUrl)} show here.`,
  );
  return pagedRewebs(context, "/feed/domain", { host: bareHost(siteUrl) }, empty, isMention);
}

function passedOn(context: Context, siteUrl: string) {
  const empty = emptyWithoutImports("Nothing here yet", `Rewebs that say “via ${shownName(siteUrl)}” show here.`);
  return pagedRewebs(context, "/feed/via", { site: siteName(siteUrl) }, empty);
}

async function mentionsPage(context: Context): Promise<PageResult> {
  const asked = siteInQuery(context);
  const showsVia = readQuery(context)("show") === "via";
  const [site, { content, problem, feed }] = await Promise.all([
    readSite(context, asked),
    (showsVia ? passedOn : sharedWriting)(context, asked),
  ]);
  const redirect = redirectIfMoved(context, asked, site, currentPath(context, { site: siteName(site.siteUrl) }));
  if (redirect) return redirect;

  const writingPath = tabPath(PATH, site.siteUrl);
  const viaPath = withQuery(PATH, { site: siteName(site.siteUrl), show: "via" });
  const kinds: [string, string][] = [
    [writingPath, "Writing shared"],
    [viaPath, "Rewebs passed on"],
  ];
  const feedIsWider = !showsVia && new URL(asked).pathname !== "/";
  const followed = feedIsWider ? `all rewebs of ${shownHost(asked)}, not only of this site,` : "these";
  return {
    title: `Mentions of ${site.name}`,
    feed: feedIsWider ? undefined : feed,
    problem,
    main: [
      siteHeader(context, site, writingPath, feedUrl(context.publicUrl, site.siteUrl)),
      h("div.section-head", navigation("Kind of mention", showsVia ? viaPath : writingPath, kinds, "switch")),
      content,
      h("p.after-list", feedLink(feed, `Follow ${followed} in a feed reader`)),
    ],
  };
}

export const siteMentionsRoutes: Routes = { [PATH]: { GET: mentionsPage } };
