// Catches up on what the previous release left undone, before an upgrade and during its roll-out.
import { asJson, planByIndex, type Sql, transaction } from "../../../shared/database/connect.ts";
import { enqueueRows } from "../../../shared/jobs/queue.ts";
import { bareHost } from "../../../shared/links/domain.ts";
import { NETWORK_LANE, queueEvents } from "../bulk/pending.ts";
import { PAGE_FETCH } from "./fetch-queue.ts";

/** Old pages are queued only while fewer fetches than this are due, so they never pile up in front of new ones. */
const MOST_DUE = 200;

/** Queues a fetch for the newest `count` rewebs whose pages were never looked at. Imports are left out. */
export function queueOldPages(sql: Sql, count: number): Promise<void> {
  return transaction(sql, async (tx) => {
    await planByIndex(tx);
    const rewebs = await tx<{ id: string; site_id: string; url: string }[]>`
      update ingest.rewebs set has_details = false where id = any (array(
        select id from ingest.rewebs
        where has_details is null and import_id is null and not exists (
          select from ingest.jobs where kind = ${PAGE_FETCH.name} and is_due
            and site_id not in (select site_id from ingest.job_pauses)
          offset ${MOST_DUE}
        )
        order by at desc limit ${count} for no key update skip locked
      )) returning id, site_id, url`;
    if (rewebs.length === 0) return;

    const rows = rewebs.map(({ id, site_id, url }) => ({ id, site_id, host: URL.canParse(url) ? bareHost(url) : "" }));
    const jobs = tx`
      select id, site_id, host, now(), null
      from json_to_recordset(${asJson(tx, rows)}) as old (id uuid, site_id uuid, host text)
      where not exists (select from ingest.jobs where kind = ${PAGE_FETCH.name} and key = old.id::text)`;
    await enqueueRows(tx, PAGE_FETCH, jobs);
  });
}

/**
 * The previous release's projectors drop the fields that they do not know, and never report their progress. So when a
 * projector first reports, the rewebs that have gained such fields are announced again. Returns whether it queued any.
 */
export function resendNewFields(sql: Sql): Promise<boolean> {
  return transaction(sql, async (tx) => {
    const upgraded = await tx`
      update ingest.projector_progress set lacks_new_fields = false
      where lacks_new_fields and reported_at > '-infinity'`;
    if (upgraded.count === 0) return false;

    const rewebs = tx`
      select id, site_id, ingest.page_of(rewebs) as page_id from ingest.rewebs join ingest.sites using (site_id)
      where not banned and (coalesce(page_url, post_url, via_url) is not null
                            or ingest.page_of(rewebs) in (select page_id from ingest.pages where summary is not null))`;
    return (await queueEvents(tx, NETWORK_LANE, "updated", rewebs)).count > 0;
  });
}
