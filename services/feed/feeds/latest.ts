import { feedApi } from "../../../shared/contracts/feed.ts";
import { cut, oneLine, tagKey } from "../../../shared/contracts/text.ts";
import { cursorAt, positionOf } from "../../../shared/database/paging.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { queryWords } from "../../../shared/search/words.ts";
import { LATEST, type Topic, tagTopic } from "../cache/topics.ts";
import { type Found, findLatest } from "../latest/find.ts";
import { queryTerms, tagTerm } from "../latest/terms.ts";
import { inGoodStanding, readItems } from "../queries.ts";
import type { Channel } from "../render/model.ts";
import { type FeedOptions, type FeedPage, type FeedRequest, type ReadContext, toFeedPage } from "./feed.ts";
import { titleOn } from "./titles.ts";

const LONGEST_QUERY = 500;

export function latestFeed(url: string): FeedRequest {
  const { tag: givenTag, q: givenQuery, ...options } = readQuery(url, feedApi.getLatestFeed.query);
  const tag = oneLine(givenTag ?? "");
  const q = cut(oneLine(givenQuery ?? ""), LONGEST_QUERY).trimEnd();
  const wordTerms = queryTerms(queryWords(q));
  const terms = tag ? [tagTerm(tag), ...wordTerms] : wordTerms;
  const canMatch = q === "" || wordTerms.length > 0;

  return {
    path: "/feed/latest",
    parameters: Object.entries({ tag, q }).filter(([, value]) => value !== ""),
    options,
    costly: q !== "",
    read(context) {
      const topic = tag ? tagTopic(tagKey(tag)) : LATEST;
      const channel = channelOf(context, tag, q);
      return readLatest(context, { terms: canMatch ? terms : null, topic, channel }, options);
    },
  };
}

interface Selection {
  /** What every item must have, or null where no item can match. */
  terms: string[] | null;
  topic: Topic;
  channel: Channel;
}

export async function readLatest(context: ReadContext, selection: Selection, options: FeedOptions): Promise<FeedPage> {
  const { sql, renderer, onlyIfSmall } = context;
  const { terms, topic, channel } = selection;
  const position = positionOf(options.cursor);
  const { ids, next }: Found = terms ? await findLatest(sql, terms, position, options.limit) : { ids: [] };
  const items = sql`select * from feed.items where id = any (${ids}::uuid[]) and ${inGoodStanding(sql)}`;
  const page = toFeedPage(channel, await readItems(sql, { items, topics: [topic], renderer, onlyIfSmall }), options);
  if (!next || page.hasMore) return page;
  const cursorAfter = (count: number) =>
    count < page.items.length ? page.cursorAfter(count) : cursorAt(next.at, next.id);
  return { ...page, hasMore: true, cursorAfter };
}

function channelOf({ publicUrl, instanceName }: ReadContext, tag: string, q: string): Channel {
  const filter = `${tag && ` tagged ${tag}`}${q && ` matching “${q}”`}`;
  const title = titleOn(instanceName, `Latest rewebs${filter}`);
  return { title, link: publicUrl, description: `Everyone’s rewebs${filter}, newest first` };
}
