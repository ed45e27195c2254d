import type { Fragment } from "postgres";
import { type Problem, unavailable } from "../../shared/contracts/problem.ts";
import { onlyRow, type Sql } from "../../shared/database/connect.ts";
import { EVERYTHING, type Topic } from "./cache/topics.ts";
import type { Item } from "./render/model.ts";
import { decode, type Utf8, utf8In } from "./render/utf8.ts";

interface Selection {
  /** The rows of feed.items to show. */
  items: Fragment;
  /** Anything else that the feed needs, as one JSON value. */
  facts?: Fragment;
  /** What the choice of items depends on. Their pages are added to it. */
  topics: Topic[];
  /** Allowed only if `topics` has the site of every item: the projector stamps a site that is left alone with a page. */
  skipLonePages?: boolean;
  /** Whose stored RSS fragments may stand in for the content, if any may. */
  renderer?: number;
}

interface StoredItem extends Item {
  id: string;
  /** That of its page. */
  topic: Topic;
  /** The five latest sharers of the page, this item's site included. */
  latestSharers: string[];
}

export interface Reading<Facts> {
  /** Newest first. */
  items: StoredItem[];
  facts: Facts | null;
  topics: Topic[];
  /** The second in which any of it last changed. */
  changedAt: number;
}

/** The driver's cost is per value, so all the items come as one. No XML, JSON or URL can hold this character. */
const SEPARATOR = "\x1f";
const FIELDS_PER_ITEM = 9;

type ItemFields = [
  id: string,
  at: string,
  topic: string,
  count: string,
  siteUrl: string,
  sharers: string,
  linkQuery: string,
  rssHeadOrNothing: Utf8,
  rssTailOrContent: Utf8,
];

export function beingRebuilt(): Problem {
  return unavailable("The feeds are being rebuilt.");
}

/**
 * One statement, so that the items, their counts and the finding that the projection is whole are of one moment.
 * Postgres locks tables in the order of `from`, and a rebuild needs the checkpoints to come first.
 */
export async function readItems<Facts = never>(sql: Sql, selection: Selection): Promise<Reading<Facts>> {
  const { renderer = 0 } = selection;
  const topics = [EVERYTHING, ...selection.topics];
  const shared = selection.skipLonePages ? sql`and count > 1` : sql``;
  const [summary, joined] = onlyRow(
    await sql`
      select json_build_array(
               rebuilding,
               greatest(0, found.changed_at, (select max(changed_at) from feed.stamps where topic = any (${topics}::int[]))),
               (${selection.facts ?? sql`null`})
             ),
             joined
      from (select bool_or(rebuilding) as rebuilding from feed.checkpoints where source <> 'stats') projection, (
        select max(changed_at) as changed_at, string_agg(concat_ws(chr(31),
                 id, (date_part('epoch', at) * 1000)::int8, ('x' || encode(substr(page_id, 1, 4), 'hex'))::bit(32)::int,
                 coalesce(count, 1), site_url, coalesce(sharers, ''), link_query,
                 case when renderer = ${renderer} then rss_head else '' end,
                 case when renderer = ${renderer} then rss_tail else content end
               ), chr(31)) as joined
        from (${selection.items}) item left join lateral (
          select changed_at, count, sharers from feed.pages where page_id = item.page_id ${shared} limit 1
        ) page on true
      ) found`.raw(),
  );
  const [rebuilding, changedAt, facts]: [boolean, number, Facts | null] = JSON.parse(String(summary));
  if (rebuilding) throw beingRebuilt();

  const fields = joined ? utf8In(joined).split(SEPARATOR) : [];
  const items: StoredItem[] = [];
  for (let start = 0; start < fields.length; start += FIELDS_PER_ITEM) {
    const item = toItem(fields.slice(start, start + FIELDS_PER_ITEM) as ItemFields);
    items.push(item);
    topics.push(item.topic);
  }
  items.sort((a, b) => b.at - a.at || (a.id < b.id ? 1 : -1));
  return { items, facts, topics, changedAt };
}

function toItem([id, at, topic, count, siteUrl, sharers, link_query, rss_head, rest]: ItemFields): StoredItem {
  const latest = sharers ? sharers.split(" ") : undefined;
  return {
    id,
    at: Number(at),
    topic: Number(topic),
    count: Number(count),
    sharers: latest?.filter((sharer) => sharer !== siteUrl).slice(0, 5) ?? [],
    latestSharers: latest?.slice(0, 5) ?? [siteUrl],
    fragments: rss_head ? { rss_head, rss_tail: rest, link_query } : undefined,
    content: parsing(rest),
  };
}

function parsing(json: Utf8): Item["content"] {
  return () => JSON.parse(decode(json));
}
