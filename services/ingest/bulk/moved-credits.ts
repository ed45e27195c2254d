// A reweb's `via` credits a site. When that site moves, the credit follows it.
import { planByIndex, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { enqueue, type JobKind } from "../../../shared/jobs/queue.ts";
import type { JobHandler } from "../../../shared/jobs/worker.ts";
import { queueEvents } from "./pending.ts";

const CREDITS_PER_BATCH = 1000;

/** A write that began before the move may commit after the first pass, with the old name. */
const SECOND_PASS_SECONDS = 60;

export const MOVED_CREDITS: JobKind = {
  service: "ingest",
  name: "moved-credits",
  retrySeconds: [1],
  retryForever: true,
  concurrency: { total: 1, perSite: 1, perHost: 1 },
};

export async function queueMovedCredits(tx: Transaction, siteId: string): Promise<void> {
  await enqueue(tx, MOVED_CREDITS, { key: siteId, siteId });
  await enqueue(tx, MOVED_CREDITS, { key: `${siteId} again`, siteId, delaySeconds: SECOND_PASS_SECONDS });
}

export function movedCreditsHandler(sql: Sql, onCommit: () => void): JobHandler<unknown> {
  return async ({ site_id }) => {
    const hasMore = await transaction(sql, (tx) => moveCredits(tx, site_id));
    onCommit();
    return hasMore ? { status: "repeat", inSeconds: 0.2 } : { status: "done" };
  };
}

/** The events go in the moved site's lane, so they delay nobody else's bulk work. Returns whether credits remain. */
export async function moveCredits(tx: Transaction, siteId: string): Promise<boolean> {
  await planByIndex(tx);

  // Part of the way through a rebuild, a site may have a former name that another site has taken since.
  const isSettled = tx`not (select rebuilding from ingest.checkpoints where source = 'identity')`;
  const outdated = tx`
    select id from ingest.rewebs where via = any (array(
      select scheme || name from ingest.former_names, unnest(array['http://', 'https://']) scheme where site_id = ${siteId}
    ))`;
  await tx`
    with moved as (
      update ingest.rewebs set via = (select site_url from ingest.sites where site_id = ${siteId})
      where id = any (array(${outdated} and ${isSettled} limit ${CREDITS_PER_BATCH} for update skip locked))
      returning id, site_id, ingest.page_of(rewebs) as page_id
    )
    ${queueEvents(tx, siteId, "updated", tx`select * from moved`)}`;
  return (await tx`${outdated} limit 1`).length > 0;
}
