import type { Fragment } from "postgres";
import { Problem, unavailable } from "../../shared/contracts/problem.ts";
import type { Period, Trending } from "../../shared/contracts/records.ts";
import { onlyRow, type Queryable } from "../../shared/database/connect.ts";
import type { Position } from "../../shared/database/paging.ts";

interface PageDetails {
  url: string | null;
  title: string | null;
  count: number;
  rewebs: { id: string; site_url: string; at: string }[];
}

/** Joins each of `pages` to the link and the title that most of its voters used, or failing those its other sharers. */
function joinLinkAndTitle(sql: Queryable) {
  return sql`
    left join lateral (
      select value as url, votes from stats.labels where page_id = pages.page_id and not is_title
      order by votes desc, domains desc, first_at, label limit 1
    ) link on true
    left join lateral (
      select value as title from stats.labels where page_id = pages.page_id and is_title and votes = link.votes
      order by domains desc, first_at, label limit 1
    ) named on true`;
}

/** Reads one JSON value. The same statement checks for a rebuild, so a half-built projection is never shown. */
async function readUnlessRebuilding<T>(sql: Queryable, value: Fragment): Promise<T> {
  const row = onlyRow(await sql`select rebuilding, (${value}) as value from stats.checkpoints where source = 'ingest'`);
  if (row.rebuilding) throw unavailable("The counts are being rebuilt.");
  return row.value;
}

export function findPage(
  sql: Queryable,
  pageId: string,
  { at, id }: Position,
  limit: number,
): Promise<PageDetails | null> {
  return readUnlessRebuilding(
    sql,
    sql`
      select json_build_object('url', url, 'title', title, 'count', count, 'rewebs', array_to_json(array(
        select row_to_json(reweb) from (
          select id, site_url, to_char(at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as at from stats.items
          where page_id = pages.page_id and (at, id) < (${at}::text::timestamptz, ${id})
          order by items.at desc, id desc limit ${limit}
        ) reweb
      )))
      from stats.pages ${joinLinkAndTitle(sql)} where page_id = decode(${pageId}, 'hex')`,
  );
}

export async function trendingPages(sql: Queryable, period: Period, limit: number): Promise<Trending> {
  const score = sql(period);
  const items = await readUnlessRebuilding<Trending["items"]>(
    sql,
    sql`
      select array_to_json(array(
        select json_build_object('url', url, 'page_id', encode(page_id, 'hex'), 'title', title, 'count', count, 'score', ${score})
        from (
          select * from stats.pages where ${score} > 0 and not hidden
          order by ${score} desc, last_vote_at desc, page_id desc limit ${limit}
        ) pages ${joinLinkAndTitle(sql)}
        order by ${score} desc, last_vote_at desc, page_id desc
      ))`,
  );
  return { period, items };
}

/** Far more than share a prefix by chance, but a member can search for links whose ids do. */
const MAX_PAGES_PER_PREFIX = 5000;

export async function countsByPrefix(sql: Queryable, prefix: string): Promise<Record<string, number>> {
  const counts = await readUnlessRebuilding<Record<string, number> | null>(
    sql,
    sql`
      select case when count(*) <= ${MAX_PAGES_PER_PREFIX}
                  then coalesce(json_object_agg(encode(page_id, 'hex'), count), '{}') end
      from (
        select page_id, count from stats.pages
        where page_id between decode(${prefix.padEnd(64, "0")}, 'hex') and decode(${prefix.padEnd(64, "f")}, 'hex')
        order by page_id limit ${MAX_PAGES_PER_PREFIX + 1}
      ) pages`,
  );
  if (!counts) throw new Problem(422, "prefix_crowded", "Too many pages have this prefix. Send a longer one.");
  return counts;
}
