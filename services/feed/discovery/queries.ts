import type { SimilarSite, SiteActivity } from "../../../shared/contracts/discovery.ts";
import type { Sql } from "../../../shared/database/connect.ts";

const REWEBS_FOR_TAGS = 50;
const TOP_TAGS = 10;
const REWEBS_COMPARED = 200;
const SHARERS_PER_PAGE = 25;

/** The activity of the members with these name digests, in that order. A tag is spelled as in its latest use. */
export function readActivity(sql: Sql, nameDigests: string[]): Promise<SiteActivity[]> {
  return sql<SiteActivity[]>`
    select profile ->> 'site_url' as site_url,
           (select max(at) from feed.items where site_id = site.site_id) as last_shared_at,
           (select coalesce(json_agg(json_build_object('tag', tag, 'count', count) order by count desc, tag_key), '[]') from (
              select tag_key, count(*), (array_agg(id order by at desc, id desc))[1] as latest_id,
                     (array_agg(place order by at desc, id desc))[1]::int as place
              from (
                select id, at, tag_keys from feed.items where site_id = site.site_id
                order by at desc, id desc limit ${REWEBS_FOR_TAGS}
              ) latest, unnest(tag_keys) with ordinality used (tag_key, place)
              group by tag_key order by count desc, tag_key limit ${TOP_TAGS}
            ) top, lateral (
              select content::json -> 'tags' ->> (place - 1) as tag from feed.items where id = latest_id limit 1
            ) spelling) as tags
    from unnest(${nameDigests}::text[]) with ordinality asked (digest, turn), lateral (
      select site_id, profile from feed.sites where name_digest = digest and profile is not null limit 1
    ) site order by turn`;
}

export async function findMemberId(sql: Sql, nameDigest: string): Promise<string | undefined> {
  const [site] = await sql`select site_id from feed.sites where name_digest = ${nameDigest} and profile is not null`;
  return site?.site_id;
}

/** Members that shared the same pages as a site. It reads a fixed number of rows, however popular the pages are. */
export async function readSimilarSites(sql: Sql, siteId: string, limit: number): Promise<SimilarSite[]> {
  const rows = await sql`
    select profile, shared_pages from (
      select other.site_id, count(distinct own.page_id)::int as shared_pages, max(other.at) as last_at
      from (
        select page_id from feed.items where site_id = ${siteId} order by at desc, id desc limit ${REWEBS_COMPARED}
      ) own, lateral (
        select site_id, at from feed.items where page_id = own.page_id order by at desc, id desc limit ${SHARERS_PER_PAGE}
      ) other
      where other.site_id <> ${siteId} group by other.site_id order by shared_pages desc, last_at desc, other.site_id
    ) ranked, lateral (select profile from feed.sites where site_id = ranked.site_id and profile is not null limit 1) member
    order by shared_pages desc, last_at desc, site_id limit ${limit}`;
  return rows.map(({ profile, shared_pages }) => ({ ...profile, shared_pages }));
}

export async function isRebuilding(sql: Sql): Promise<boolean> {
  return (await sql`select from feed.checkpoints where rebuilding and source <> 'stats'`).length > 0;
}
