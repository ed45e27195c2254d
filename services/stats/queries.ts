import type { Fragment } from "postgres";
import { Problem, unavailable } from "../../shared/contracts/problem.ts";
import type { Period, Trending } from "../../shared/contracts/records.ts";
import { onlyRow, type Queryable } from "../../shared/database/connect.ts";
import type { Position } from "../../shared/database/paging.ts";
import { isSitesLatest } from "../../shared/events/repeats.ts";
import type { KeyVersion } from "../../shared/links/versions.ts";

interface PageDetails {
  url: string | null;
  title: string | null;
  count: number;
  rewebs: { id: string; site_url: string; at: string }[];
}

/** Selects the link under which the row called `pages` is shown, and whether voters used it. */
export function shownLink(sql: Queryable): Fragment {
  return sql`
    select value as url, votes from stats.labels where page_id = pages.page_id and not is_title
    order by votes desc, domains desc, first_at, label limit 1`;
}

/** Joins each of `pages` to the link and the title that most of its voters used, or failing those its other sharers. */
function joinLinkAndTitle(sql: Queryable) {
  return sql`
    left join lateral (${shownLink(sql)}) link on true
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
      select json_build_object('url', url, 'title', title, 'count', stats.site_count(count, repeats), 'rewebs', array_to_json(array(
        select row_to_json(reweb) from (
          select id, site_url, to_char(at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as at from stats.items
          where page_id = pages.page_id and (at, id) < (${at}::text::timestamptz, ${id})
            and (coalesce(repeats, 0) = 0 or ${isSitesLatest(sql, "stats")})
          order by items.at desc, id desc limit ${limit}
        ) reweb
      )))
      from stats.pages ${joinLinkAndTitle(sql)} where page_id = decode(${pageId}, 'hex')`,
  );
}

/** The page of which this id is an alias, while somebody shares it under that alias. */
export async function aliasTarget(sql: Queryable, id: string): Promise<string | undefined> {
  const [label] = await sql`
    select encode(page_id, 'hex') as page from stats.labels where alias_id = decode(${id}, 'hex') limit 1`;
  return label?.page;
}

/** A few of the links under which a page was shared. */
export function linksOfPage(sql: Queryable, pageId: string): Promise<string[]> {
  return readUnlessRebuilding(
    sql,
    sql`select array_to_json(array(
      select value from stats.labels where page_id = decode(${pageId}, 'hex') and not is_title limit 20
    ))`,
  );
}

/** Selects the ids of the pages that were hidden one by one, and of those of which they have since become aliases. */
export function hiddenPageIds(sql: Queryable): Fragment {
  return sql`
    select page_id from stats.hidden_pages
    union select page_id from stats.labels where alias_id = any (array(select page_id from stats.hidden_pages))`;
}

/** Selects the top pages, each with its `score`, `url` and `title`. */
function topPages(sql: Queryable, period: Period, limit: number): Fragment {
  const score = sql`stats.score(${sql(period)}, ${sql(`${period}_discount`)})`;
  return sql`
    select pages.*, url, title from (
      select page_id, count, repeats, last_vote_at, ${score} as score from stats.pages
      where ${score} > 0 and not hidden and page_id <> all (array(${hiddenPageIds(sql)}))
      order by ${score} desc, last_vote_at desc, page_id desc limit ${limit}
    ) pages ${joinLinkAndTitle(sql)}`;
}

/** The rows of `top`, as a JSON list. */
function topAsJson(sql: Queryable): Fragment {
  return sql`
    array_to_json(array(
      select json_build_object('url', url, 'page_id', encode(page_id, 'hex'), 'title', title,
                               'count', stats.site_count(count, repeats), 'score', score)
      from top order by score desc, last_vote_at desc, page_id desc
    ))`;
}

export async function trendingPages(sql: Queryable, period: Period, limit: number): Promise<Trending> {
  const items = sql`with top as (${topPages(sql, period, limit)}) select ${topAsJson(sql)}`;
  return { period, items: await readUnlessRebuilding(sql, items) };
}

/** Of links and titles. A usual list of 100 pages has about a quarter of this. */
const LARGE_LIST_BYTES = 64 * 1024;

/** Null if the list is large, which costs little to find out. */
export async function smallTrendingList(sql: Queryable, period: Period, limit: number): Promise<Trending | null> {
  const items = await readUnlessRebuilding<Trending["items"] | null>(
    sql,
    sql`
      with top as (${topPages(sql, period, limit)})
      select case when coalesce(sum(octet_length(url) + coalesce(octet_length(title), 0)), 0) <= ${LARGE_LIST_BYTES}
                  then ${topAsJson(sql)} end
      from top`,
  );
  return items && { period, items };
}

/** Far more than share a prefix by chance, but a member can search for links whose ids do. */
const MAX_PAGES_PER_PREFIX = 5000;
const MAX_LABELS_PER_PREFIX = 5000;

/** Bounds on the work for version 1 ids, since one member can give any number of pages the same one. */
const VERSION_1_LIMITS = { pagesPerId: 20, rewebsPerPage: 200 };

type Counts = Record<string, number>;

export async function countsByPrefix(sql: Queryable, prefix: string, version: KeyVersion): Promise<Counts> {
  const counts = await readUnlessRebuilding<Counts | null>(sql, selectCounts(sql, rangeOf(sql, prefix), version));
  if (!counts) throw new Problem(422, "prefix_crowded", "Too many pages have this prefix. Send a longer one.");
  return counts;
}

/** Of pages and labels together. By chance, a prefix has 15 pages for each million in the network. */
const FEW_PER_PREFIX = 500;

/** Null if the prefix has many ids, which costs little to find out. */
export function fewCountsByPrefix(sql: Queryable, prefix: string, version: KeyVersion): Promise<Counts | null> {
  const range = rangeOf(sql, prefix);
  const countIn = (table: string, column: string) => sql`(
    select count(*) from (
      select from stats.${sql(table)} where ${sql(column)} ${range} order by ${sql(column)} limit ${FEW_PER_PREFIX + 1}
    ) ids
  )`;
  const labels =
    version === 1
      ? sql`${countIn("labels", "version_1_id")} + ${countIn("labels", "alias_version_1_id")}`
      : countIn("labels", "alias_id");
  return readUnlessRebuilding(
    sql,
    sql`
      select case when ${countIn("pages", "page_id")} + ${labels} <= ${FEW_PER_PREFIX}
                  then (${selectCounts(sql, range, version)}) end`,
  );
}

function rangeOf(sql: Queryable, prefix: string): Fragment {
  return sql`between decode(${prefix.padEnd(64, "0")}, 'hex') and decode(${prefix.padEnd(64, "f")}, 'hex')`;
}

/** Selects the counts in the range as one JSON object, or null if there are too many. */
function selectCounts(sql: Queryable, range: Fragment, version: KeyVersion): Fragment {
  const own = sql`
    select page_id as id, page_id, stats.site_count(count, repeats) as sites from stats.pages where page_id ${range}
    order by page_id limit ${MAX_PAGES_PER_PREFIX + 1}`;
  return sql`
    select case when count(*) <= ${MAX_PAGES_PER_PREFIX} then coalesce(json_object_agg(encode(id, 'hex'), sites), '{}') end
    from (${version === 1 ? version1Counts(sql, own, range) : currentCounts(sql, own, range)}) counts`;
}

/** Selects the labels' ids of one kind that lie in the range, each with its page and that page's count. */
function countsByLabel(sql: Queryable, column: string, range: Fragment): Fragment {
  return sql`
    select id, page_id, (select stats.site_count(count, repeats) from stats.pages where page_id = link.page_id)
    from (
      select ${sql(column)} as id, page_id from stats.labels where ${sql(column)} ${range}
      order by 1 limit ${MAX_LABELS_PER_PREFIX}
    ) link`;
}

/** A page answers to its own id and to those of its aliases. */
function currentCounts(sql: Queryable, own: Fragment, range: Fragment): Fragment {
  return sql`
    select id, max(sites) as sites from ((${own}) union all ${countsByLabel(sql, "alias_id", range)}) named group by id`;
}

/**
 * A page answers to the version 1 id of each of its links, with its whole count. Where that version gave several pages
 * one id, the id counts the sites that share any of them.
 */
function version1Counts(sql: Queryable, own: Fragment, range: Fragment): Fragment {
  const { pagesPerId, rewebsPerPage } = VERSION_1_LIMITS;
  return sql`
    select id, case when cardinality(page_ids) = 1 then sites else greatest(sites, (
             select count(distinct site_url) from unnest(page_ids[:${pagesPerId}::int]) page,
               lateral (select site_url from stats.items where page_id = page limit ${rewebsPerPage}) sharers
           )) end as sites
    from (
      select id, array_agg(page_id) as page_ids, max(sites) as sites from (
        (${own})
        union ${countsByLabel(sql, "version_1_id", range)}
        union ${countsByLabel(sql, "alias_version_1_id", range)}
      ) named group by id
    ) grouped`;
}
