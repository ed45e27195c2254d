import { asJson, type Transaction } from "../../../shared/database/connect.ts";
import type { HostDelta } from "./tally.ts";

/** Says that this transaction keeps stats.host_votes right. Call it before changing any page's number of voters. */
export async function beginCountingTenants(tx: Transaction): Promise<void> {
  await tx`select set_config('reweb.counts_tenants', 'on', true)`.execute();
}

/** Adjusts how many tenants of each shared host vote for a page, and the page's discounts by the difference. */
export async function applyHostDeltas(tx: Transaction, deltas: HostDelta[]): Promise<void> {
  if (deltas.length === 0) return;
  const given = tx`json_populate_recordset(null::stats.host_votes, ${asJson(tx, deltas)})`;

  await tx`
    with delta as (select page_id, shared_host, day, week, month from ${given}),
    tenants as (
      insert into stats.host_votes (page_id, shared_host, day, week, month) table delta
      on conflict (page_id, shared_host) do update
      set day = host_votes.day + excluded.day, week = host_votes.week + excluded.week,
          month = host_votes.month + excluded.month
      returning page_id, shared_host, day, week, month
    )
    update stats.pages
    set day_discount = coalesce(day_discount, 0) + changed.day, week_discount = coalesce(week_discount, 0) + changed.week,
        month_discount = coalesce(month_discount, 0) + changed.month
    from (
      select page_id, sum(stats.discount(tenants.day) - stats.discount(tenants.day - delta.day)) as day,
             sum(stats.discount(tenants.week) - stats.discount(tenants.week - delta.week)) as week,
             sum(stats.discount(tenants.month) - stats.discount(tenants.month - delta.month)) as month
      from tenants join delta using (page_id, shared_host) group by page_id
    ) changed
    where pages.page_id = changed.page_id and (changed.day, changed.week, changed.month) <> (0, 0, 0)`;

  await tx`
    delete from stats.host_votes
    where (page_id, shared_host) in (select page_id, shared_host from ${given}) and (day, week, month) = (0, 0, 0)`;
}

/** Counts afresh the tenants of the pages whose ids are after `after`, up to `last`. Hold the windows' lock. */
export async function recountTenants(tx: Transaction, after: Uint8Array, last: Uint8Array): Promise<void> {
  const inRange = tx`page_id > ${after} and page_id <= ${last}`;
  await tx`delete from stats.host_votes where ${inRange}`;
  await tx`
    update stats.pages set day_discount = null, week_discount = null, month_discount = null
    where ${inRange} and day_discount is not null`;

  const tenantsIn = (period: string) =>
    tx`count(distinct domain) filter (where at > (select horizon from stats.windows where period = ${period}))::int`;
  const counted = await tx<HostDelta[]>`
    select '\\x' || encode(page_id, 'hex') as page_id, shared_host,
           ${tenantsIn("day")} as day, ${tenantsIn("week")} as week, ${tenantsIn("month")} as month
    from stats.items where ${inRange} and votes and shared_host is not null group by items.page_id, shared_host`;
  await applyHostDeltas(tx, counted);
}
