import type { SiteActivity } from "../../../shared/contracts/discovery.ts";
import type { FollowCounts } from "../../../shared/contracts/follows.ts";
import type { Profile } from "../../../shared/contracts/records.ts";
import { type List, optional } from "./api-client.ts";
import { type Context, viewerOf } from "./context.ts";
import { withQuery } from "./paths.ts";

export const MEMBERS_PER_PAGE = "20";

/** What pages show beside a member's name. A part is absent while its service does not answer. */
export interface MemberFacts {
  counts?: FollowCounts;
  activity?: SiteActivity;
}

export type Member = Profile & MemberFacts;

/** Each site's numbers of follows and followers, and whether the viewer follows it. */
export async function readFollowCounts(context: Context, site_url: string[]): Promise<FollowCounts[]> {
  const path = withQuery("/api/follows/counts", { site_url, follower: viewerOf(context) });
  return (await optional(context.api.get<List<FollowCounts>>(path)))?.items ?? [];
}

export async function readActivity({ api }: Context, site_url: string[]): Promise<SiteActivity[]> {
  return (await optional(api.get<List<SiteActivity>>(withQuery("/api/sites/activity", { site_url }))))?.items ?? [];
}

/** Adds the facts to a page of profiles, with two requests for them all. */
export async function withFacts<Site extends Profile>(context: Context, sites: Site[]): Promise<(Site & Member)[]> {
  if (sites.length === 0) return [];
  const siteUrls = sites.map(({ site_url }) => site_url);
  const [counts, activity] = await Promise.all([readFollowCounts(context, siteUrls), readActivity(context, siteUrls)]);
  return sites.map((site) => ({
    ...site,
    counts: counts.find(({ site_url }) => site_url === site.site_url),
    activity: activity.find(({ site_url }) => site_url === site.site_url),
  }));
}

/** One page of any list of profiles that the API has. */
export async function readMembers(context: Context, path: string, query: Record<string, string>) {
  const list = await context.api.get<List<Profile>>(withQuery(path, { limit: MEMBERS_PER_PAGE, ...query }));
  return { ...list, items: await withFacts(context, list.items) };
}
