import type { TagCount } from "../../../shared/contracts/tags.ts";
import { tagKey } from "../../../shared/contracts/text.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import { queueEvents } from "../bulk/pending.ts";

/** The site's tags, most used first, each in its most common spelling. */
export async function countTags(sql: Queryable, siteId: string, limit: number): Promise<TagCount[]> {
  return await sql<TagCount[]>`
    select (array_agg(tag order by uses desc, tag))[1] as tag, sum(uses)::int as count
    from (
      select tag_key collate "C", tag collate "C", count(*) as uses
      from (select unnest(tags) as tag, unnest(tag_keys) as tag_key from ingest.rewebs where site_id = ${siteId}) used
      group by 1, 2
    ) spellings
    group by tag_key order by count desc, tag_key limit ${limit}`;
}

/** How many of the site's rewebs have the tag, up to `limit`. */
export async function countTagged(sql: Queryable, siteId: string, tag: string, limit: number): Promise<number> {
  const rows = await sql`
    select count(*)::int from (
      select from ingest.rewebs where site_id = ${siteId} and ${tagKey(tag)} = any (tag_keys) limit ${limit}
    ) tagged`;
  return onlyRow(rows).count;
}

/**
 * Replaces or removes a tag in all the site's rewebs, and returns how many changed. The new tag takes the old one's
 * place, unless the reweb has it already.
 */
export async function renameTag(tx: Transaction, siteId: string, from: string, to: string | null): Promise<number> {
  const fromKey = tagKey(from);
  const toKey = to && tagKey(to);
  const place = tx`array_position(tag_keys, ${fromKey})`;
  const isDropped = to === null ? tx`true` : tx`${toKey !== fromKey} and ${toKey} = any (tag_keys)`;
  const replaced = (column: string, value: string | null) => tx`
    ${tx(column)}[:${place} - 1]
    || case when ${isDropped} then '{}' else array[${value}::text] end
    || ${tx(column)}[${place} + 1:]`;
  const rows = await tx`
    with changed as (
      update ingest.rewebs set tags = ${replaced("tags", to)}, tag_keys = ${replaced("tag_keys", toKey)}
      where site_id = ${siteId} and ${fromKey} = any (tag_keys) and tags[${place}] is distinct from ${to}
      returning id, site_id, ingest.page_of(rewebs) as page_id, at
    ), queued as (${queueEvents(tx, siteId, "updated", tx`select * from changed order by at desc`)})
    select count(*)::int from changed`;
  return onlyRow(rows).count;
}
