import type { Fragment } from "postgres";
import type { Topic } from "../cache/topics.ts";
import { readItems } from "../queries.ts";
import { type FeedOptions, newestFirst, type ReadContext } from "./feed.ts";
import { groupByPage, NAMED_SHARERS, pageContent, type Rewebs } from "./shared-page.ts";

const REWEBS_PER_SITE = 200;

/** Larger than any number of sites that can be merged, and small enough for an SQL integer. */
const HIGHEST_MIN = 1_000_000;

interface Merge {
  /** Selects the `site_id` of each site. None may be banned or deleted. */
  sites: Fragment;
  /** They must include each site's topic. */
  topics: Topic[];
  /** Keeps the pages that at least this many of the sites shared. */
  min: number;
  /** Earlier rewebs are left out. */
  since?: Date;
}

/** The pages that some sites shared, each once, dated by the reweb that brought it up to `min` sites. */
export async function mergeRewebs({ sql, publicUrl }: ReadContext, merge: Merge, options: FeedOptions) {
  const min = Math.min(merge.min, HIGHEST_MIN);
  const since = merge.since?.toISOString() ?? "-infinity";
  const items = sql`
    select item.*, page_at, page_by from (
      select ids, at as page_at, id as page_by from (
        select (array_agg(at order by at, id))[${min}] as at, (array_agg(id order by at, id))[${min}] as id,
               array_agg(id order by at, id) as ids
        from (${merge.sites}) site, lateral (
          select distinct on (page_id) * from (
            select page_id, at, id from feed.items
            where site_id = site.site_id and not imported and at >= ${since}::text::timestamptz
            order by at desc, id desc limit ${REWEBS_PER_SITE}
          ) latest order by page_id, at, id
        ) once_per_page
        group by page_id
      ) pages where ${newestFirst(sql, options)}
    ) shown, unnest(ids) with ordinality as sharer (id, place),
      lateral (select * from feed.items where id = sharer.id and (place <= ${NAMED_SHARERS} or place = ${min}) limit 1) item`;
  const order = sql`page_at desc, page_by desc`;
  const result = await readItems(sql, { items, order, topics: merge.topics, skipLonePages: true });

  const pages = [...groupByPage(result.items).values()].map(({ rows, rewebs }) => {
    const { id, at, count, latestSharers } = rows[Math.min(min, rows.length) - 1] ?? rows[0];
    const named = rewebs.slice(0, NAMED_SHARERS) as Rewebs;
    return { id, at, count, sharers: latestSharers, content: () => pageContent(publicUrl, named, at) };
  });
  return { ...result, items: pages.sort((a, b) => b.at - a.at || (a.id < b.id ? 1 : -1)) };
}
