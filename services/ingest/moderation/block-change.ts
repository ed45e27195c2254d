import type { Fragment } from "postgres";
import { sha256 } from "../../../shared/contracts/digest.ts";
import type { Queryable, Sql, Transaction } from "../../../shared/database/connect.ts";
import { enqueue, type JobKind } from "../../../shared/jobs/queue.ts";
import type { JobHandler } from "../../../shared/jobs/worker.ts";
import { queueEvents } from "../bulk/pending.ts";
import type { BlockTarget } from "./targets.ts";

interface BlockChange extends BlockTarget {
  change: "blocked" | "unblocked";
}

/** Announces all the rewebs that a block covers, or did. It is never given up. */
export const BLOCK_CHANGE: JobKind = {
  service: "ingest",
  name: "block-change",
  retrySeconds: [1],
  retryForever: true,
  concurrency: { total: 1, perSite: 1, perHost: 1 },
};

export function queueBlockChange(tx: Transaction, named: BlockTarget, change: BlockChange["change"]): Promise<void> {
  const lane = laneOf(named);
  return enqueue(tx, BLOCK_CHANGE, { key: lane, siteId: lane, data: { ...named, change } });
}

export function blockChangeHandler(sql: Sql, onCommit: () => void): JobHandler<BlockChange> {
  return async ({ site_id: lane, data }) => {
    const rewebs = sql`
      select id, site_id, ingest.page_of(rewebs) as page_id from ingest.rewebs
      where ${coveredBy(sql, data)} order by at desc, id desc`;
    await queueEvents(sql, lane, data.change === "blocked" ? "deleted" : "created", rewebs);
    onCommit();
    return { status: "done" };
  };
}

/** A condition on a row of ingest.rewebs: its link, or the page that it counts as, is what the block names. */
export function coveredBy(sql: Queryable, { page_id, domain }: BlockTarget): Fragment {
  if (domain === null) return sql`decode(${page_id}, 'hex') in (page_id, counts_as)`;

  // Searching the text first spares nearly every row the function.
  const isOnDomain = (link: string) =>
    sql`strpos(${sql(link)}, ${domain}) > 0 and ${domain} = any (ingest.domains_of(${sql(link)}))`;
  return sql`(${isOnDomain("url")} or ${isOnDomain("page_url")})`;
}

/** Each block has a lane of its own, so that a small one does not wait for a large one. Postgres reads it as a UUID. */
function laneOf({ page_id, domain }: BlockTarget): string {
  return sha256(`block ${page_id ?? domain}`).slice(0, 32);
}
