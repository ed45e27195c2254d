import type { Fragment } from "postgres";
import type { Sql } from "../../../shared/database/connect.ts";

/**
 * SQL for the row of feed.sites that a name's digest leads to: the site that has the name, or else the one that moved
 * away from it, or else the last to be deleted under it.
 */
export function siteNamed(sql: Sql, digest: Fragment | string): Fragment {
  return sql`
    select * from (
      (select * from feed.sites where name_digest = ${digest} and not deleted limit 1)
      union all
      (select * from (
        select * from feed.sites where former_name_digests @> array[${digest}::text collate "default"] offset 0
      ) movers order by profile is null limit 1)
      union all
      (select * from feed.sites where name_digest = ${digest} limit 1)
    ) named limit 1`;
}

interface Member {
  site_id: string;
  site_url: string;
}

/** The members that these digests of names lead to, each once. Banned and deleted sites are left out. */
export async function findMembers(sql: Sql, digests: string[]): Promise<Member[]> {
  return await sql<Member[]>`
    select distinct site_id, profile ->> 'site_url' as site_url
    from unnest(${digests}::text[]) asked (digest), lateral (${siteNamed(sql, sql`asked.digest`)}) site
    where profile is not null`;
}
