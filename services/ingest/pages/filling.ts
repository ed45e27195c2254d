// Gives rewebs what is known of their page: a title where they have none, an enclosure, a summary, and an alias's target.
import type { Fragment } from "postgres";
import { planByIndex, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { dropJobs, enqueueRows, type JobKind, NO_SITE } from "../../../shared/jobs/queue.ts";
import type { JobHandler } from "../../../shared/jobs/worker.ts";
import { NETWORK_LANE, queueEvents } from "../bulk/pending.ts";
import { queueFirstMentions } from "../notifying/mention-queue.ts";
import { gotSiteLock, withSiteLock } from "../site-lock.ts";
import { PAGE_FETCH } from "./fetch-queue.ts";
import { isOutdated } from "./lookup.ts";

/** Fills in the rewebs of a page that has become known, as bulk work. A job's key is the page's id. */
export const PAGE_FILL: JobKind = {
  service: "ingest",
  name: "page-fill",
  retrySeconds: [1, 5],
  retryForever: true,
  concurrency: { total: 4, perSite: 2, perHost: 2 },
};

const BATCH_SIZE = 500;

/** A site can make any number of aliases, and a page's writes and reads go through all of one site's rewebs of it. */
const MAX_ALIASES_PER_SITE = 20;

/** How many more of a site's rewebs may count as a page. Writes that run at once may each take the last place. */
export function roomForAliases(tx: Transaction, siteId: Fragment, pageId: Fragment): Fragment {
  return tx`(
    select ${MAX_ALIASES_PER_SITE}::int - count(*) from (
      select from ingest.rewebs other where other.site_id = ${siteId} and other.counts_as = ${pageId}
      limit ${MAX_ALIASES_PER_SITE}
    ) taken
  )`;
}

/** Selects the page's rewebs that still lack its details. An outdated one may be of another page, and waits for its own job. */
function unfilled(tx: Transaction, id: string): Fragment {
  return tx`
    select id, site_id from ingest.rewebs
    where (page_id = decode(${id}, 'hex') and counts_as is null or counts_as = decode(${id}, 'hex'))
      and has_details is not true and not ${isOutdated(tx)}`;
}

/** A statement that fills in the rewebs whose `id` a query gives, and says of each whether that is news. */
function fill(tx: Transaction, id: string, rewebs: Fragment): Fragment {
  const joinsTarget = tx`page.leads_to is not null and ${roomForAliases(tx, tx`rewebs.site_id`, tx`page.leads_to`)} > 0`;
  return tx`
    update ingest.rewebs
    set title = coalesce(rewebs.title, page.title),
        enclosure = coalesce(rewebs.enclosure, ingest.enclosure_of(page, rewebs.url)),
        counts_as = case when ${joinsTarget} then page.leads_to else rewebs.counts_as end,
        page_url = case when ${joinsTarget} then page.page_url else rewebs.page_url end,
        has_details = true
    from ingest.pages page, (
      select * from ingest.rewebs where id = any (array(select id from (${rewebs}) chosen)) for no key update skip locked
    ) before
    where page.page_id = decode(${id}, 'hex') and page.retry_at is null and rewebs.id = before.id
    returning rewebs.id, rewebs.site_id, ingest.page_of(rewebs) as page_id, rewebs as reweb,
              (rewebs.title, rewebs.enclosure::text, rewebs.counts_as)
                is distinct from (before.title, before.enclosure::text, before.counts_as)
              or (before.has_details is not true and ingest.summary_of(ingest.page_of(rewebs)) is not null) as is_news`;
}

/** Fills in one reweb, whose event then waits behind no bulk work. */
export function fillReweb(sql: Sql, pageId: string, reweb: { id: string; site_id: string }): Promise<void> {
  return withSiteLock(sql, reweb.site_id, "shared", async (tx, { site_url }) => {
    await tx`select from ingest.rewebs where id = ${reweb.id} for no key update`;
    await tx`
      with filled as (${fill(tx, pageId, tx`select ${reweb.id}::uuid as id`)})
      insert into ingest.outbox (type, entity, data)
      select 'reweb.ingest.item.updated', id, ingest.reweb_json(reweb, ${site_url}) from filled where is_news`;
    await queueFirstMentions(tx, [reweb.id]);
  });
}

/** Queues the filling of a page's rewebs, if it has any besides the one whose job fetched it. */
export async function queueFill(tx: Transaction, pageId: string, fetchedFor: string): Promise<void> {
  const job = tx`
    select ${pageId}::text, ${NO_SITE}::uuid, null::text, now(), null
    where exists (${unfilled(tx, pageId)} and id <> ${fetchedFor})`;
  await enqueueRows(tx, PAGE_FILL, job);
}

export function pageFillHandler(sql: Sql, onCommit: () => void): JobHandler {
  return async ({ key: pageId }) => {
    const { filled, more } = await transaction(sql, (tx) => fillBatch(tx, pageId));
    onCommit();
    if (!more) return { status: "done" };
    return { status: "repeat", inSeconds: filled > 0 ? 0 : 1 };
  };
}

async function fillBatch(tx: Transaction, pageId: string): Promise<{ filled: number; more: boolean }> {
  await planByIndex(tx);
  const batch = tx`
    select id from (${unfilled(tx, pageId)} limit ${BATCH_SIZE}) next where ${gotSiteLock(tx, tx`site_id`, "shared")}`;
  const news = tx`
    select id, site_id, page_id from filled
    where is_news and exists (select from ingest.sites where site_id = filled.site_id and not banned)`;
  const filled = await tx<{ id: string }[]>`
    with filled as (${fill(tx, pageId, batch)}),
      announced as (${queueEvents(tx, NETWORK_LANE, "updated", news)}),
      unqueued as (${dropJobs(tx, PAGE_FETCH, tx`select id::text from filled`)})
    select id from filled`;
  const filledIds = filled.map(({ id }) => id);
  await queueFirstMentions(tx, filledIds);

  const left = await tx`
    select from ingest.pages
    where page_id = decode(${pageId}, 'hex') and retry_at is null and exists (${unfilled(tx, pageId)})`;
  return { filled: filled.length, more: left.length > 0 };
}
