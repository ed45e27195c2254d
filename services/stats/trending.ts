import { sha256 } from "../../shared/contracts/digest.ts";
import type { Period, Trending } from "../../shared/contracts/records.ts";
import { onlyRow, planByIndex, type Queryable, type Sql, transaction } from "../../shared/database/connect.ts";
import { emit } from "../../shared/events/log.ts";
import { applyHostDeltas, beginCountingTenants } from "./projections/host-votes.ts";
import { trendingPages } from "./queries.ts";

const LIST_LENGTH = 200;

/** A list of the longest links and titles would not fit a NATS message. */
const LIST_BYTES = 500_000;

/** An announcement that is dated ahead was made before the clock stepped back, and delays nothing. */
function mayAnnounce(sql: Queryable) {
  return sql`announced_at not between now() - interval '1 second' and now() + interval '1 second'`;
}

/** Keeps the windows in step with the clock, and announces each list that has changed, at most once a second. */
export async function tick(sql: Sql, onCommit: () => void): Promise<void> {
  const windows = await sql`
    select period, stale and ${mayAnnounce(sql)} as due, horizon > now() - length + interval '1 second' as ahead,
           (select min(at) from stats.items where votes and at > horizon) <= now() - length as lapsed
    from stats.checkpoints, stats.windows where source = 'ingest' and not rebuilding`;
  for (const { period, due, ahead, lapsed } of windows) {
    if (lapsed || ahead) await moveHorizon(sql, period);
    if (due && (await announce(sql, period))) onCommit();
  }
}

/** Takes away the votes that the horizon passes. If the clock has stepped back, it gives them back instead. */
function moveHorizon(sql: Sql, period: Period): Promise<void> {
  return transaction(sql, async (tx) => {
    await Promise.all([planByIndex(tx), beginCountingTenants(tx)]);
    const { from, to } = onlyRow(
      await tx<{ from: Date; to: Date }[]>`
        select horizon as from, date_trunc('milliseconds', now() - length) as to
        from stats.windows where period = ${period} for update`,
    );
    const [earlier, later, sign] = from <= to ? [from, to, -1] : [to, from, 1];
    const hosts = await tx<{ page_id: string; shared_host: string; voters: number }[]>`
      with passed as (
        select distinct page_id, shared_host, domain from stats.items vote
        where votes and at > ${earlier} and at <= ${later} and not exists (
          select from stats.items where page_id = vote.page_id and domain = vote.domain and votes and at > ${later} offset 0
        )
      ), counted as (
        update stats.pages set ${tx(period)} = ${tx(period)} + page.voters
        from (
          select page_id, ${sign}::int * count(distinct domain) as voters from passed group by page_id
        ) page where pages.page_id = page.page_id
      )
      select '\\x' || encode(page_id, 'hex') as page_id, shared_host, ${sign}::int * count(*)::int as voters
      from passed where shared_host is not null group by passed.page_id, shared_host`;
    await applyHostDeltas(
      tx,
      hosts.map(({ voters, ...host }) => ({ ...host, day: 0, week: 0, month: 0, [period]: voters })),
    );
    await tx`update stats.windows set horizon = ${to}, stale = true where period = ${period}`;
  });
}

function announce(sql: Sql, period: Period): Promise<boolean> {
  return transaction(sql, async (tx) => {
    const [window] = await tx`
      update stats.windows set stale = false, announced_at = now()
      where period = ${period} and ${mayAnnounce(tx)} returning announced_digest`;
    if (!window) return false;
    const list = withinMessageSize(await trendingPages(tx, period, LIST_LENGTH));
    const digest = sha256(JSON.stringify(list));
    if (digest === window.announced_digest || (window.announced_digest === null && list.items.length === 0))
      return false;
    await tx`update stats.windows set announced_digest = ${digest} where period = ${period}`;
    await emit(tx, "stats", "reweb.stats.trending.updated", period, list);
    return true;
  });
}

function withinMessageSize({ period, items }: Trending): Trending {
  let bytes = 0;
  return {
    period,
    items: items.filter((item) => {
      bytes += Buffer.byteLength(JSON.stringify(item));
      return bytes <= LIST_BYTES;
    }),
  };
}
