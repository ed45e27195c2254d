import { type Sql, transaction } from "../../../shared/database/connect.ts";
import { enqueueRows, type JobKind } from "../../../shared/jobs/queue.ts";

/**
 * Fills in a reweb from its page. A job's key is the reweb's id, so one sharer's ban, deletion or long queue holds up no
 * other. Only the first job of a page fetches it.
 */
export const PAGE_FETCH: JobKind = {
  service: "ingest",
  name: "page-fetch",
  retrySeconds: [1, 5, 30, 300, 3600, 6 * 3600],
  concurrency: { total: 32, perSite: 4, perHost: 2 },
  restMs: 200,
};

const ADOPTED_AT_ONCE = 1000;

/**
 * The first release queues fetches in `ingest.fetches`, also during a roll-out, and its bans and unbans pause and
 * resume only those. This moves a batch of them to the job queue, and makes the pauses match the bans. It returns
 * whether there may be more.
 */
export function adoptLegacyFetches(sql: Sql): Promise<boolean> {
  return transaction(sql, async (tx) => {
    await tx`
      with resumed as (
        delete from ingest.job_pauses
        where kind = ${PAGE_FETCH.name} and site_id not in (select site_id from ingest.sites where banned)
      )
      insert into ingest.job_pauses select ${PAGE_FETCH.name}, site_id from ingest.sites where banned
      on conflict do nothing`;
    const jobs = tx`select reweb_id, site_id, host, coalesce(nullif(due_at, 'infinity'), now()), null from adopted`;
    const { count } = await tx`
      with adopted as (
        delete from ingest.fetches where reweb_id = any (array(
          select reweb_id from ingest.fetches order by due_at limit ${ADOPTED_AT_ONCE} for update skip locked
        )) returning *
      )
      ${enqueueRows(tx, PAGE_FETCH, jobs)}`;
    return count === ADOPTED_AT_ONCE;
  });
}
