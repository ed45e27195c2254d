import { pageId } from "../../../shared/contracts/digest.ts";
import { feedApi } from "../../../shared/contracts/feed.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import { pageIdsInUse } from "../../../shared/links/page-ids.ts";
import { pageTopic } from "../cache/topics.ts";
import { inGoodStanding, readItems } from "../queries.ts";
import { linkQuery, pageAddresses } from "../render/addresses.ts";
import { type FeedRequest, newestFirst, toFeedPage } from "./feed.ts";
import { titleOn } from "./titles.ts";

export function pageFeed(url: string): FeedRequest {
  const { url: given, ...options } = readQuery(url, feedApi.getPageFeed.query);
  const link = cleanLink(given);
  return {
    path: "/feed/url",
    parameters: [["url", link]],
    options,
    async read({ sql, renderer, onlyIfSmall, publicUrl, instanceName }) {
      const target = await aliasTarget(sql, pageId(link));
      const pages = await pageIdsInUse(
        link,
        (page) => linksOfPage(sql, page),
        async () => target?.id,
      );
      const address = target?.url ?? link;
      const items = sql`
        select found.* from unnest(${pages}::text[]) page, lateral (
          select * from feed.items
          where page_id = decode(page, 'hex') and ${inGoodStanding(sql)} and ${newestFirst(sql, options)}
        ) found where ${newestFirst(sql, options)}`;
      const channel = {
        title: titleOn(instanceName, `Rewebs of ${address}`),
        link: pageAddresses(publicUrl, linkQuery(address)).page,
        description: "Everyone who rewebbed this page, and what they said",
      };
      const rows = await readItems(sql, { items, topics: pages.map(pageTopic), renderer, onlyIfSmall });
      return toFeedPage(channel, rows, options);
    },
  };
}

/** The page of which this id is an alias, while somebody shares it under that alias. */
async function aliasTarget(sql: Sql, id: string): Promise<{ id: string; url: string } | undefined> {
  const [item] = await sql`
    select encode(page_id, 'hex') as page, content from feed.items where alias_id = decode(${id}, 'hex') limit 1`;
  return item && { id: item.page, url: JSON.parse(item.content).page_url };
}

/** A few of the links under which a page was shared. */
async function linksOfPage(sql: Sql, page: string): Promise<string[]> {
  const items = await sql`select content from feed.items where page_id = decode(${page}, 'hex') limit 10`;
  return items.map(({ content }) => JSON.parse(content).url);
}
