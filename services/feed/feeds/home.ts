import { feedApi } from "../../../shared/contracts/feed.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { siteInPath, siteName } from "../../../shared/links/site.ts";
import { TODAY } from "../cache/topics.ts";
import { DAY_MS, periodStart } from "../digests/periods.ts";
import { type FeedRequest, toFeedPage } from "./feed.ts";
import { readFollowed } from "./followed.ts";
import { mergeRewebs } from "./merging.ts";
import { titleOn } from "./titles.ts";

const DAYS_SHOWN = 30;

export function homeFeed(url: string, pathAfterHome: string): FeedRequest {
  const { min, ...options } = readQuery(url, feedApi.getHomeFeed.query);
  const siteUrl = siteInPath(pathAfterHome);
  const name = siteName(siteUrl);

  return {
    path: `/feed/home/${name}`,
    parameters: min > 1 ? [["min", String(min)]] : [],
    options,
    namePlace: { prefix: "/feed/home/" },
    costly: true,
    async read(context) {
      const { siteIds, topics, now } = await readFollowed(context, siteUrl);
      const sites = context.sql`select unnest(${siteIds}::uuid[]) as site_id`;
      // The window moves at midnight only, so that a cached feed stays right all day.
      const since = new Date(periodStart("day", now) - DAYS_SHOWN * DAY_MS);
      const pages = await mergeRewebs(context, { sites, topics: [TODAY, ...topics], min, since }, options);
      const description = `Pages rewebbed by the sites that ${name} follows`;
      const title = titleOn(context.instanceName, `Home of ${name}`);
      return toFeedPage({ title, link: context.publicUrl, description }, pages, options);
    },
  };
}
