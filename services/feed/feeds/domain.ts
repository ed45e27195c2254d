import { feedApi } from "../../../shared/contracts/feed.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { parseHost } from "../../../shared/links/domain.ts";
import { hostTopic } from "../cache/topics.ts";
import { inGoodStanding, readItems } from "../queries.ts";
import { type FeedRequest, newestFirst, toFeedPage } from "./feed.ts";
import { titleOn } from "./titles.ts";

export function domainFeed(url: string): FeedRequest {
  const { host: given, ...options } = readQuery(url, feedApi.getDomainFeed.query);
  const host = parseHost(given);
  return {
    path: "/feed/domain",
    parameters: [["host", host]],
    options,
    async read({ sql, renderer, onlyIfSmall, publicUrl, instanceName }) {
      const items = sql`
        select * from feed.items
        where host = ${host} and not imported and ${inGoodStanding(sql)} and ${newestFirst(sql, options)}`;
      const title = titleOn(instanceName, `Rewebs of ${host}`);
      const channel = { title, link: publicUrl, description: `Who shared the pages of ${host}` };
      const rows = await readItems(sql, { items, topics: [hostTopic(host)], renderer, onlyIfSmall });
      return toFeedPage(channel, rows, options);
    },
  };
}
