import type { Fragment } from "postgres";
import { pageId } from "../../../shared/contracts/digest.ts";
import type { Queryable } from "../../../shared/database/connect.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import { formerPageId, storedPageId } from "../../../shared/links/page-ids.ts";
import { KEY_VERSION } from "../../../shared/links/versions.ts";

/** A cleaned link, with the ids under which a site may have it. */
export interface PageLink {
  url: string;
  page_id: string;
  /** Where a reweb of it would be that has not moved to the current link rules. Null if those give the same id. */
  former_id: string | null;
}

export function toPageLink(address: string): PageLink {
  const url = cleanLink(address);
  const page_id = pageId(url);
  return { url, page_id, former_id: formerPageId(address, page_id) };
}

/** A condition on a row of ingest.rewebs: it has yet to move to the current link rules. */
export function isOutdated(sql: Queryable): Fragment {
  return sql`coalesce(key_version, 1) < ${KEY_VERSION}::int`;
}

/**
 * Selects the rewebs that may be of a page, for the `site_id`, `page_id` and `former_id` of the row called `asked`.
 * `leadsTo` is the page of which that one is a known alias, or null.
 * Only the indexes by page suit the form of these probes. With `site_id =`, stale statistics can pick the one by date.
 */
export function candidatesFor(sql: Queryable, asked: string, leadsTo: Fragment): Fragment {
  const row = sql(asked);
  const withOwnKey = (id: Fragment) => sql`
    select id, url, ${isOutdated(sql)} as outdated from (
      select * from ingest.rewebs where (site_id, page_id) >= (${row}.site_id, ${id}) order by site_id, page_id limit 1
    ) nearest where (site_id, page_id) = (${row}.site_id, ${id})`;
  // A blocked alias does not stand for its page, which the site may still reweb.
  const countingAs = (id: Fragment) => sql`
    select id, url, false from ingest.rewebs
    where site_id = ${row}.site_id and counts_as = ${id} and not ingest.is_blocked(url, page_id)`;
  return sql`
    ${withOwnKey(sql`${row}.page_id`)}
    union all select * from (${withOwnKey(sql`${row}.former_id`)}) former where outdated and ${row}.former_id is not null
    union all ${countingAs(sql`${row}.page_id`)}
    union all select * from (
      ${withOwnKey(leadsTo)}
      union all ${countingAs(leadsTo)}
    ) through_alias where not outdated and ${leadsTo} is not null`;
}

/** The site's rewebs of each link's page, oldest first. Every look-up of a site's reweb by its page comes here. */
export async function findByPage(
  sql: Queryable,
  siteId: string,
  links: Omit<PageLink, "url">[],
): Promise<{ id: string; url: string; page_id: string }[]> {
  const rows = await sql<{ id: string; url: string; page_id: string; outdated: boolean }[]>`
    select id, url, encode(asked.page_id, 'hex') as page_id, outdated
    from (
      select ${siteId}::uuid as site_id, decode(page, 'hex') as page_id, decode(nullif(former, ''), 'hex') as former_id
      from unnest(${links.map((link) => link.page_id)}::text[], ${links.map((link) => link.former_id ?? "")}::text[])
        as given (page, former)
    ) asked left join lateral (select leads_to from ingest.pages where page_id = asked.page_id limit 1) page on true,
      lateral (${candidatesFor(sql, "asked", sql`page.leads_to`)}) found order by id`;
  // The former rules gave some different pages one id.
  return rows.filter(({ url, page_id, outdated }) => !outdated || storedPageId(url) === page_id);
}
