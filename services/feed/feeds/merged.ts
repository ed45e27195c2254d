import { feedApi } from "../../../shared/contracts/feed.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { parseSiteUrl, siteName } from "../../../shared/links/site.ts";
import { nameDigestOf, siteTopic } from "../cache/topics.ts";
import { type FeedRequest, toFeedPage } from "./feed.ts";
import { mergeRewebs } from "./merging.ts";
import { findMembers } from "./site-names.ts";
import { titleOn } from "./titles.ts";

export function mergedFeed(url: string): FeedRequest {
  const { site: given, min, ...options } = readQuery(url, feedApi.getMergedFeed.query);
  const names = [...new Set(given.map((site) => siteName(parseSiteUrl(site))))].sort();
  if (names.length > LIMITS.mergedSites) {
    const detail = `This asks for ${names.length} sites. Merge ${LIMITS.mergedSites} or fewer in one feed.`;
    throw new Problem(422, "too_many_sites", detail);
  }
  const parameters = names.map((name): [string, string] => ["site", name]);
  if (min > 1) parameters.push(["min", String(min)]);

  return {
    path: "/feed/merged",
    parameters,
    options,
    costly: true,
    async read(context) {
      const digests = names.map(nameDigestOf);
      const members = await findMembers(context.sql, digests);
      const sites = context.sql`select unnest(${members.map(({ site_id }) => site_id)}::uuid[]) as site_id`;
      // A site that has moved announces its rewebs under its new name.
      const topics = [...new Set([...digests, ...members.map(({ site_url }) => nameDigestOf(site_url))])].map(
        siteTopic,
      );
      const pages = await mergeRewebs(context, { sites, topics, min }, options);
      const description = `Pages rewebbed by ${names.join(", ")}`;
      const title = titleOn(context.instanceName, titleOf(names));
      return toFeedPage({ title, link: context.publicUrl, description }, pages, options);
    },
  };
}

function titleOf(names: string[]): string {
  return `Rewebs by ${names.length > 3 ? `${names.length} sites` : names.join(", ")}`;
}
