import type { Fragment } from "postgres";
import { type Problem, unavailable } from "../../shared/contracts/problem.ts";
import { onlyRow, type Sql } from "../../shared/database/connect.ts";
import { EVERYTHING, type Topic, WITHDRAWN_SITES } from "./cache/topics.ts";
import type { Item } from "./render/model.ts";
import { decode, fromBytes, type Utf8 } from "./render/utf8.ts";

interface ItemQuery {
  /** The rows of feed.items to show. Select them with `inGoodStanding`, or through sites that have a profile. */
  items: Fragment;
  /**
   * The feed's order, over the columns of `items`; by default newest first. Rows past MAX_FEED_BYTES are not read out.
   * Rows that tie are kept or cut together, so a feed that joins several rows into one item gives them one position.
   */
  order?: Fragment;
  /** Anything else that the feed needs, as one JSON value. */
  extra?: Fragment;
  /** The topics that decide which items are selected. Each item's page is added to them. */
  topics: Topic[];
  /**
   * Reads only pages with several sharers, from their small index. Without this, uncached site feeds are 11% slower.
   * Allowed only if `topics` has every item's site: when a page's count falls to 1, its last sharer gets the stamp.
   * Such a feed does not depend on WITHDRAWN_SITES either, since a ban changes the site's own topic.
   */
  skipLonePages?: boolean;
  /** Items stored by this renderer version come with their RSS fragments instead of their content. */
  renderer?: number;
  /** Throws FeedIsLarge if the items are past LARGE_FEED_BYTES, without reading the rest. */
  onlyIfSmall?: boolean;
}

interface StoredItem extends Item {
  id: string;
  /** The topic of the item's page. */
  topic: Topic;
  /** The five latest sharers of the page, this item's site included. */
  latestSharers: string[];
}

export interface ReadResult<Extra> {
  /** Newest first. */
  items: StoredItem[];
  /** Whether rows were left out for their size. The feed then needs a next link, however few items it has. */
  cut: boolean;
  extra: Extra | null;
  topics: Topic[];
  /** The latest stamp among the topics, in seconds since 1970. */
  changedAt: number;
}

export const MAX_FEED_BYTES = 4 * 2 ** 20;
/** Of stored items. A usual feed has about a tenth of this. */
const LARGE_FEED_BYTES = 512 * 1024;

export class FeedIsLarge extends Error {}

/** The items come as one value, split while still UTF-8 (see utf8.ts). No XML, JSON or URL holds this separator. */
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

export function rebuildingProblem(): Problem {
  return unavailable("The feeds are being rebuilt.");
}

/**
 * A condition on the row of feed.items called `table`: its site is neither banned nor deleted. Such a site's items
 * stay in the table until ingest has withdrawn them, which takes a while if they are many.
 */
export function inGoodStanding(sql: Sql, table = "items"): Fragment {
  return sql`(select profile is null from feed.sites where sites.site_id = ${sql(table)}.site_id) is not true`;
}

/**
 * Reads the items, their counts and the rebuild flag in one statement, so that they come from one snapshot.
 * The checkpoints must stay first in `from`: Postgres locks tables in that order, and any other deadlocks a rebuild.
 */
export async function readItems<Extra = never>(sql: Sql, query: ItemQuery): Promise<ReadResult<Extra>> {
  const { renderer = 0, order = sql`at desc, id desc` } = query;
  const maxBytes = query.onlyIfSmall ? LARGE_FEED_BYTES : MAX_FEED_BYTES;
  const topics = [EVERYTHING, ...query.topics];
  if (!query.skipLonePages) topics.push(WITHDRAWN_SITES);
  const shared = query.skipLonePages ? sql`and count > 1` : sql``;
  const [summary, joined] = onlyRow(
    await sql`
      select json_build_array(
               rebuilding,
               coalesce(cut, false),
               greatest(0, found.changed_at, (select max(changed_at) from feed.stamps where topic = any (${topics}::int[]))),
               (${query.extra ?? sql`null`})
             ),
             joined
      from (select bool_or(rebuilding) as rebuilding from feed.checkpoints where source <> 'stats') projection, (
        select max(changed_at) as changed_at, bool_or(not fits) as cut, string_agg(concat_ws(chr(31),
                 id, (date_part('epoch', at) * 1000)::int8, ('x' || encode(substr(page_id, 1, 4), 'hex'))::bit(32)::int,
                 coalesce(count, 1), site_url, coalesce(sharers, ''), link_query,
                 case when renderer = ${renderer} then rss_head else '' end,
                 case when renderer = ${renderer} then rss_tail else content end
               ), chr(31)) filter (where fits) as joined
        from (
          select *, rank() over so_far = 1 or sum(octet_length(link_query) + case
                      when renderer = ${renderer} then octet_length(rss_head) + octet_length(rss_tail)
                      else octet_length(content)
                    end) over so_far <= ${maxBytes} as fits
          from (${query.items}) selected window so_far as (order by ${order})
        ) item left join lateral (
          select changed_at, feed.site_count(count, repeats) as count, sharers from feed.pages
          where page_id = item.page_id ${shared} limit 1
        ) page on true
      ) found`.raw(),
  );
  const [rebuilding, cut, changedAt, extra]: [boolean, boolean, number, Extra | null] = JSON.parse(String(summary));
  if (rebuilding) throw rebuildingProblem();
  if (cut && query.onlyIfSmall) throw new FeedIsLarge();

  const fields = joined ? fromBytes(joined).split(SEPARATOR) : [];
  const items: StoredItem[] = [];
  for (let start = 0; start < fields.length; start += FIELDS_PER_ITEM) {
    const item = toItem(fields.slice(start, start + FIELDS_PER_ITEM) as ItemFields);
    items.push(item);
    topics.push(item.topic);
  }
  items.sort((a, b) => b.at - a.at || (a.id < b.id ? 1 : -1));
  return { items, cut, extra, topics, changedAt };
}

function toItem([id, at, topic, count, siteUrl, sharers, link_query, rss_head, rest]: ItemFields): StoredItem {
  const latest = sharers ? sharers.split(" ") : undefined;
  return {
    id,
    rewebId: id,
    at: Number(at),
    topic: Number(topic),
    count: Number(count),
    sharers: latest?.filter((sharer) => sharer !== siteUrl).slice(0, 5) ?? [],
    latestSharers: latest?.slice(0, 5) ?? [siteUrl],
    fragments: rss_head ? { rss_head, rss_tail: rest, link_query } : undefined,
    content: () => JSON.parse(decode(rest)),
  };
}
