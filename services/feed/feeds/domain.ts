import { feedApi } from "../../../shared/contracts/feed.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { parseHost } from "../../../shared/links/domain.ts";
import { hostTopic } from "../cache/topics.ts";
import { readItems } from "../queries.ts";
import { contentsOf, type FeedRequest, newestFirst } from "./feed.ts";

export function domainFeed(url: string): FeedRequest {
  const { host: given, ...view } = readQuery(url, feedApi.getDomainFeed.query);
  const host = parseHost(given);
  return {
    path: "/feed/domain",
    parameters: [["host", host]],
    view,
    async read({ sql, renderer, publicUrl }) {
      const items = sql`select * from feed.items where host = ${host} and not imported and ${newestFirst(sql, view)}`;
      const channel = { title: `Rewebs of ${host}`, link: publicUrl, description: `Who shared the pages of ${host}` };
      return contentsOf(channel, await readItems(sql, { items, topics: [hostTopic(host)], renderer }), view);
    },
  };
}
