import { feedApi } from "../../../shared/contracts/feed.ts";
import type { Profile } from "../../../shared/contracts/records.ts";
import { oneLine, tagKey } from "../../../shared/contracts/text.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { siteInPath, siteName } from "../../../shared/links/site.ts";
import { nameDigestOf, retractionTopic, siteTopic, UNKNOWN_RETRACTIONS } from "../cache/topics.ts";
import type { SiteRow } from "../projections/sites.ts";
import { readItems } from "../queries.ts";
import type { Channel } from "../render/model.ts";
import { type FeedRequest, newestFirst, type ReadContext, toFeedPage, USUAL_LIMIT } from "./feed.ts";
import { whyNoFeed } from "./moved.ts";

export function siteFeed(url: string, pathAfterFeed: string): FeedRequest {
  const { tag: givenTag, ...options } = readQuery(url, feedApi.getSiteFeed.query);
  const siteUrl = siteInPath(pathAfterFeed);
  const name = siteName(siteUrl);
  const digest = nameDigestOf(siteUrl);
  const tag = oneLine(givenTag ?? "");

  function readSite({ sql, pipeline, renderer, onlyIfSmall }: ReadContext) {
    const site = sql`from feed.sites where name_digest = ${digest} order by deleted limit 1`;
    const items = tag
      ? sql`
        select item.* from (
          select id from feed.item_tags
          where site_id = (select site_id ${site}) and tag_key = ${tagKey(tag)} and ${newestFirst(sql, options)}
        ) tagged, lateral (select * from feed.items where id = tagged.id limit 1) item`
      : sql`select * from feed.items where site_id = (select site_id ${site}) and ${newestFirst(sql, options)}`;
    const extra = sql`select row_to_json(sites) ${site}`;
    const query = { items, extra, topics: [siteTopic(digest)], skipLonePages: true, renderer, onlyIfSmall };
    return pipeline((connection) => readItems<SiteRow>(connection, query));
  }

  return {
    path: `/feed/${name}`,
    parameters: tag ? [["tag", tag]] : [],
    options,
    isHubTopic: !tag && options.limit === USUAL_LIMIT && options.cursor === undefined,
    namePlace: { prefix: "/feed/" },
    async read(context) {
      let result = await readSite(context);
      // Feed readers unsubscribe on a 404 or 410, so first check that the site has not just joined.
      if (!result.extra?.profile) result = await context.catchUpWithIdentity().then(() => readSite(context));
      const site = result.extra;
      if (!site?.profile) throw await whyNoFeed(context, siteUrl);
      return toFeedPage(channelOf(site.profile, tag), result, options);
    },
    async mayServeCopy({ sql }, lastModified = 0) {
      // The name may have belonged to a deleted site before, whose copy this could be.
      const sites = await sql`
        select site_id, profile is not null as is_member
        from (
          select from feed.checkpoints having bool_or(rebuilding) and not bool_or(rebuilding and source = 'identity')
        ) only_sites_whole, feed.sites
        where name_digest = ${digest}`;
      if (!sites.some(({ is_member }) => is_member)) return false;
      const topics = [UNKNOWN_RETRACTIONS, ...sites.map(({ site_id }) => retractionTopic(site_id))];
      const retractions = await sql`
        select from feed.stamps where topic = any (${topics}::int[]) and changed_at > ${lastModified}`;
      return retractions.length === 0;
    },
  };
}

function channelOf({ site_url, title, description, language, copyright, image_url }: Profile, tag: string): Channel {
  const name = siteName(site_url);
  return {
    title: tag ? `${title ?? name}: ${tag}` : (title ?? name),
    link: site_url,
    description: description ?? `Pages rewebbed by ${name}`,
    language,
    copyright,
    image_url,
    author: site_url,
  };
}
