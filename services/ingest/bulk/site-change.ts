import { planByIndex, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { dropSiteJobs, enqueue, type JobKind } from "../../../shared/jobs/queue.ts";
import type { JobHandler } from "../../../shared/jobs/worker.ts";
import { isWithdrawal, withdrawSiteMentions } from "../notifying/mention-queue.ts";
import { trySiteLock } from "../site-lock.ts";
import { type Change, queueDeletionsFirst, queueEvents } from "./pending.ts";

/** What each change of a site means for its rewebs. */
const EVENTS = { banned: "deleted", deleted: "deleted", unbanned: "created", moved: "updated" } satisfies Record<
  string,
  Change
>;

type SiteChange = keyof typeof EVENTS;

/** Applies a site's change to all its rewebs. It is never given up. */
export const SITE_CHANGE: JobKind = {
  service: "ingest",
  name: "site-change",
  retrySeconds: [1],
  retryForever: true,
  concurrency: { total: 2, perSite: 1, perHost: 2 },
};

export function queueSiteChange(tx: Transaction, siteId: string, change: SiteChange): Promise<void> {
  return enqueue(tx, SITE_CHANGE, { key: `${siteId} ${change}`, siteId, data: change });
}

export function siteChangeHandler(sql: Sql, onCommit: () => void): JobHandler<SiteChange> {
  return async ({ site_id, data: change }) => {
    const done = await transaction(sql, async (tx) => {
      if (!(await trySiteLock(tx, site_id, "exclusive"))) return false;
      await planByIndex(tx);
      await queueSiteEvents(tx, site_id, EVENTS[change]);
      if (change === "deleted") await deleteSiteData(tx, site_id);
      return true;
    });
    if (!done) return { status: "repeat", inSeconds: 0.2 };
    onCommit();
    return { status: "done" };
  };
}

async function queueSiteEvents(tx: Transaction, siteId: string, change: Change): Promise<void> {
  const rewebs = tx`select id, site_id, ingest.page_of(rewebs) as page_id, at from ingest.rewebs where site_id = ${siteId}`;
  const newestFirst = tx`order by at desc, id desc`;
  if (change !== "deleted") {
    await queueEvents(tx, siteId, change, tx`${rewebs} ${newestFirst}`);
    return;
  }
  // Rewebs that were not imported can be trending, so they must not wait behind an import.
  await queueDeletionsFirst(tx, siteId, tx`${rewebs} and import_id is null`);
  await queueEvents(tx, siteId, change, tx`${rewebs} and import_id is not null ${newestFirst}`);
}

async function deleteSiteData(tx: Transaction, siteId: string): Promise<void> {
  await tx`delete from ingest.rewebs where site_id = ${siteId}`;
  await tx`delete from ingest.imports where site_id = ${siteId}`;
  await dropSiteJobs(tx, "ingest", siteId, isWithdrawal(tx));
  await withdrawSiteMentions(tx, siteId);
}
