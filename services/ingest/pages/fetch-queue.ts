import type { Sql, Transaction } from "../../../shared/database/connect.ts";
import { withSite } from "../auth.ts";
import { lockReweb, updateReweb } from "../rewebs/store.ts";
import type { PageDetails } from "./details.ts";

export interface FetchJob {
  reweb_id: string;
  site_id: string;
  host: string;
  url: string;
  attempts: number;
}

interface Busy {
  rewebs: string[];
  sites: string[];
  hosts: string[];
}

const RETRY_SECONDS = [1, 5, 30, 300, 3600, 6 * 3600];

/** The jobs that have waited longest, apart from those of busy sites and hosts. A job stays queued until it ends. */
export function dueFetches(sql: Sql, busy: Busy, most: number): Promise<FetchJob[]> {
  return sql<FetchJob[]>`
    select reweb_id, site_id, host, attempts, (select url from ingest.rewebs where id = reweb_id)
    from ingest.fetches
    where due_at <= now() and reweb_id <> all (${busy.rewebs}::uuid[])
      and site_id <> all (${busy.sites}::uuid[]) and host <> all (${busy.hosts}::text[])
    order by due_at limit ${most}`;
}

/** Never replaces a title, so one that the person gave meanwhile stays. */
export function completeFetch(sql: Sql, job: FetchJob, found: PageDetails): Promise<void> {
  return withSite(sql, job.site_id, "shared", async (tx, author) => {
    const reweb = await lockReweb(tx, author, { id: job.reweb_id });
    await tx`delete from ingest.fetches where reweb_id = ${job.reweb_id}`;
    if (!reweb) return;
    const enclosure = found.enclosure ? { ...found.enclosure, url: reweb.url } : reweb.enclosure;
    await updateReweb(tx, reweb, { title: reweb.title ?? found.title, enclosure });
  });
}

export async function abandonFetch(sql: Sql, job: FetchJob): Promise<void> {
  await sql`delete from ingest.fetches where reweb_id = ${job.reweb_id}`;
}

/** Tries again later and later, or when the host asked, and in the end gives up. */
export async function postponeFetch(sql: Sql, job: FetchJob, askedSeconds = 0): Promise<void> {
  const seconds = RETRY_SECONDS[job.attempts];
  if (seconds === undefined) return abandonFetch(sql, job);
  await sql`
    update ingest.fetches
    set attempts = attempts + 1, due_at = now() + make_interval(secs => ${Math.max(seconds, Math.min(askedSeconds, 86_400))})
    where reweb_id = ${job.reweb_id} and due_at < 'infinity'`;
}

/** A banned site must not go on sending reweb to the pages that it queued. */
export async function pauseFetches(tx: Transaction, siteId: string): Promise<void> {
  await tx`
    update ingest.fetches set due_at = 'infinity'
    where reweb_id = any (array(select id from ingest.rewebs where site_id = ${siteId}))`;
}

export async function resumeFetches(tx: Transaction, siteId: string): Promise<void> {
  await tx`
    update ingest.fetches set due_at = now()
    where reweb_id = any (array(select id from ingest.rewebs where site_id = ${siteId}))`;
}
