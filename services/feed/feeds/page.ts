import { pageId } from "../../../shared/contracts/digest.ts";
import { feedApi } from "../../../shared/contracts/feed.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import { pageTopic } from "../cache/topics.ts";
import { inGoodStanding, readItems } from "../queries.ts";
import { linkQuery, pageAddresses } from "../render/addresses.ts";
import { type FeedRequest, newestFirst, toFeedPage } from "./feed.ts";

export function pageFeed(url: string): FeedRequest {
  const { url: given, ...options } = readQuery(url, feedApi.getPageFeed.query);
  const link = cleanLink(given);
  return {
    path: "/feed/url",
    parameters: [["url", link]],
    options,
    async read({ sql, renderer, publicUrl }) {
      const page = pageId(link);
      const items = sql`
        select * from feed.items
        where page_id = decode(${page}, 'hex') and ${inGoodStanding(sql)} and ${newestFirst(sql, options)}`;
      const channel = {
        title: `Rewebs of ${link}`,
        link: pageAddresses(publicUrl, linkQuery(link)).page,
        description: "Everyone who rewebbed this page, and what they said",
      };
      return toFeedPage(channel, await readItems(sql, { items, topics: [pageTopic(page)], renderer }), options);
    },
  };
}
