import { h } from "hastscript";
import type { FollowCounts } from "../../../../../shared/contracts/follows.ts";
import type { Profile } from "../../../../../shared/contracts/records.ts";
import { siteInPath, siteName } from "../../../../../shared/links/site.ts";
import { optional } from "../../api-client.ts";
import { followButton } from "../../components/member.ts";
import { navigation } from "../../components/navigation.ts";
import { avatar, externalLink, feedLink } from "../../components/text.ts";
import { type Context, currentPath, readQuery, requireSession, viewerOf } from "../../context.ts";
import { wordsOf } from "../../languages.ts";
import { readFollowCounts } from "../../members.ts";
import { basePath, sitePath, withQuery } from "../../paths.ts";
import { shownName } from "../../readable-host.ts";

/** What the top of a member's pages shows. The optional parts are absent while identity does not answer. */
export interface Site {
  siteUrl: string;
  name: string;
  profile?: Profile;
  counts?: FollowCounts;
}

export async function readSite(context: Context, asked: string): Promise<Site> {
  const [profile, [counts]] = await Promise.all([
    optional(context.api.get<Profile>(withQuery("/api/site", { site_url: asked }))),
    readFollowCounts(context, [asked]),
  ]);
  const siteUrl = profile?.site_url ?? asked;
  return { siteUrl, name: profile?.title ?? shownName(siteUrl), profile, counts };
}

/** A 301 to `path` if the site that was asked for has moved. Like every page it is not cached, so sites can move back. */
export function redirectIfMoved({ publicUrl }: Context, asked: string, site: Site, path: string): Response | undefined {
  if (siteName(site.siteUrl) === siteName(asked)) return undefined;
  return new Response(null, { status: 301, headers: { location: basePath(publicUrl) + path } });
}

/** The site in `?site=`, or else the viewer's own. A site's name may hold slashes, so its tabs cannot be subpaths. */
export function siteInQuery(context: Context): string {
  const given = readQuery(context)("site");
  return given ? siteInPath(encodeURIComponent(given)) : requireSession(context).site_url;
}

export function tabPath(path: string, siteUrl: string): string {
  return withQuery(path, { site: siteName(siteUrl) });
}

/** The profile, the Follow button and the tabs. `current` is the path of the tab that is shown. */
export function siteHeader(context: Context, { siteUrl, name, profile, counts }: Site, current: string, feed: string) {
  const numbered = (label: string, count?: number) => (count ? `${label} ${count.toLocaleString("en")}` : label);
  const tabs: [string, string][] = [
    [sitePath(siteUrl), "Rewebs"],
    [tabPath("/following", siteUrl), numbered("Following", counts?.follows)],
    [tabPath("/followers", siteUrl), numbered("Followers", counts?.followers)],
    [tabPath("/mentions", siteUrl), "Mentions"],
  ];
  return h("div", [
    h("div.profile.p-author.h-card", [
      avatar(siteUrl),
      h("div", [
        h("h1.p-name", wordsOf(siteUrl), name),
        profile?.description && h("p.lead.as-typed.p-note", wordsOf(siteUrl), profile.description),
        h("div.links", [
          followButton(siteUrl, counts?.followed ?? false, viewerOf(context), currentPath(context)),
          externalLink(siteUrl, shownName(siteUrl), "u-url"),
          feedLink(feed, "Follow in a feed reader"),
        ]),
      ]),
    ]),
    navigation("This member", current, tabs, "tabs"),
  ]);
}
