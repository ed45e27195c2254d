import { onlyRow, planByIndex, type Sql, transaction } from "../../../shared/database/connect.ts";
import { enqueueRows, type JobKind } from "../../../shared/jobs/queue.ts";
import { feedPosition } from "./feed-position.ts";

/** Tells the WebSub hub that a site's feeds have changed. A job's key is the site's id, so its changes coalesce. */
export const HUB_PING: JobKind = {
  service: "ingest",
  name: "hub-ping",
  retrySeconds: [2, 10, 60, 600, 3600, 6 * 3600],
  concurrency: { total: 16, perSite: 1, perHost: 16 },
  restMs: 1000,
};

const EVENTS_AT_ONCE = 2000;

/**
 * Starts the cursor when a hub is first set. It starts a minute back, since other replicas may have taken writes before
 * this one began to lead.
 */
export async function ensureHubCursor(sql: Sql): Promise<void> {
  await sql`
    insert into ingest.hub_cursor (position)
    select coalesce((
      select position from ingest.events where time < now() - interval '1 minute' order by position desc limit 1
    ), 0)
    on conflict do nothing`;
}

/**
 * Queues a ping for each site with events that feed has come to show, and that are `ageSeconds` old. Reading the log
 * covers every kind of write, and adds nothing to any of them. Returns how many events it passed.
 */
export function queueHubPings(sql: Sql, ageSeconds: number): Promise<number> {
  return transaction(sql, async (tx) => {
    await planByIndex(tx);
    const pings = tx`select site_id, site_id, null, now(), null from shown where site_id is not null`;
    // An event dated ahead by a wrong clock counts as old, or it would hold up all that follow it.
    const { count } = onlyRow(
      await tx`
        with next as (
          select position, data, bool_and(
            time <= now() - make_interval(secs => ${ageSeconds}) or time > now() + interval '1 minute'
          ) over (order by position) as is_old
          from ingest.events
          where position > (select position from ingest.hub_cursor) and position <= (${feedPosition(tx)})
          order by position limit ${EVENTS_AT_ONCE}
        ), shown as (
          select position, (data::json ->> 'site_id')::uuid as site_id from next where is_old
        ), queued as (${enqueueRows(tx, HUB_PING, pings)}), advanced as (
          update ingest.hub_cursor set position = (select max(position) from shown) where exists (select from shown)
        )
        select count(*)::int from shown`,
    );
    return count;
  });
}
