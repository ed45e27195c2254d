import type { Fragment } from "postgres";
import type { Queryable, Transaction } from "../../../shared/database/connect.ts";

/** The lane of work that concerns no single site. */
export const NETWORK_LANE = "00000000-0000-0000-0000-000000000000";

export type Change = "created" | "updated" | "deleted";

/**
 * One batch takes a projector about 150 ms, which is how long another member's write may wait behind it. A plain reweb
 * costs 1. Long text, tags and Markdown syntax cost more.
 */
const BATCH_COST = 300;
const COST = { bytesPerUnit: 1000, tagsPerUnit: 6, syntaxPerUnit: 40 };
/** Dots and at signs count, since bare addresses become links. */
const MARKDOWN_SYNTAX = "*_[]<>`\\&#!\n.@";

/**
 * Queues an event for each reweb that `rewebs` selects, as `id, site_id, page_id`, in that query's order. Call it in the
 * transaction of the change: await it, or make it a `with` clause of the change's own statement.
 * A reweb that is queued already keeps its lane, unless it is to go: a block must not wait behind other work.
 */
export function queueEvents(sql: Queryable, lane: string, change: Change, rewebs: Fragment) {
  return sql`
    insert into ingest.pending_events (reweb_id, lane, is_new, site_id, page_id)
    select id, ${lane}::uuid, ${change === "created"}::boolean, site_id, page_id from (${rewebs}) changed
    on conflict (reweb_id) do update
    set is_new = pending_events.is_new or excluded.is_new, page_id = excluded.page_id,
        lane = case when ${change === "deleted"}::boolean then excluded.lane else pending_events.lane end`;
}

/**
 * Queues a deletion for each reweb that `rewebs` selects, as `id, site_id, page_id, at`, ahead of all else in the lane and
 * newest first. A position cannot be updated, so a reweb that is queued already is taken out and put back.
 */
export function queueDeletionsFirst(tx: Transaction, lane: string, rewebs: Fragment) {
  return tx`
    with chosen as materialized (${rewebs}), taken as (
      delete from ingest.pending_events where reweb_id = any (array(select id from chosen)) returning reweb_id, is_new
    )
    insert into ingest.pending_events (reweb_id, lane, position, is_new, site_id, page_id) overriding system value
    select id, ${lane}::uuid, -date_part('epoch', at) * 1000, id in (select reweb_id from taken where is_new), site_id, page_id
    from chosen
    on conflict (reweb_id) do update set lane = excluded.lane, page_id = excluded.page_id`;
}

/** The next lane that has pending events, going round. */
export async function laneAfter(sql: Queryable, lane: string): Promise<string | undefined> {
  const [next] = await sql`
    (select lane from ingest.pending_events where lane > ${lane} order by lane limit 1)
    union all (select lane from ingest.pending_events order by lane limit 1) limit 1`;
  return next?.lane;
}

/**
 * Moves one batch of a lane to the outbox, and returns its size. Each event gives the reweb as it is now, so later
 * writes cannot be undone by it. The locks keep it in order with those writes; a reweb that is locked waits for a
 * later batch.
 *
 * Working out a long reweb's cost is itself costly, so a batch looks at little more than twice the lane's `lastSize`.
 */
export async function emitBatch(tx: Transaction, lane: string, lastSize = BATCH_COST): Promise<number> {
  const candidates = Math.min(BATCH_COST, 2 * lastSize + 10);
  const { count } = await tx`
    with next as (
      select * from ingest.pending_events where lane = ${lane} order by position limit ${candidates} for update skip locked
    ), states as (
      select next.*, reweb, site_url, coalesce((reweb).id is not null and not banned, false) as shows
      from next
      left join lateral (select rewebs as reweb from ingest.rewebs where id = reweb_id for share skip locked) locked on true
      left join lateral (select site_url, banned from ingest.sites where site_id = next.site_id for share skip locked) site on true
      where ((reweb).id is not null or not exists (select from ingest.rewebs where id = reweb_id))
        and (banned is not null or not exists (select from ingest.sites where site_id = next.site_id))
    ), events as materialized (
      select reweb_id, position,
             case when not shows then 'deleted' when is_new then 'created' else 'updated' end as change,
             case when shows then ingest.reweb_json(reweb, site_url)
                  else format('{"id":"%s","site_id":"%s","page_id":"%s"}', reweb_id, site_id, encode(page_id, 'hex')) end as data,
             case when shows then
               coalesce(length((reweb).note) - length(translate((reweb).note, ${MARKDOWN_SYNTAX}, '')), 0) / ${COST.syntaxPerUnit}::int
               + cardinality((reweb).tags) / ${COST.tagsPerUnit}::int
             else 0 end as text_cost
      from states
    ), batch as (
      select * from (
        select *, sum(1 + text_cost + octet_length(data) / ${COST.bytesPerUnit}::int)
                  over (order by position rows between unbounded preceding and 1 preceding) as cost_before
        from events
      ) costed where coalesce(cost_before, 0) < ${BATCH_COST}
    ), emitted as (
      delete from ingest.pending_events where reweb_id = any (array(select reweb_id from batch))
    )
    insert into ingest.outbox (type, entity, data)
    select 'reweb.ingest.item.' || change, reweb_id, data from batch order by position`;
  return count;
}
