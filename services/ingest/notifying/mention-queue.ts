import type { Fragment } from "postgres";
import type { Queryable, Transaction } from "../../../shared/database/connect.ts";
import { dropJobs, enqueueRows, type JobKind } from "../../../shared/jobs/queue.ts";

/** Sends one reweb's Webmention. A job's key is the reweb's id, and its host is the endpoint's, where that is known. */
export const WEBMENTION: JobKind = {
  service: "ingest",
  name: "webmention",
  retrySeconds: [5, 30, 300, 1800, 3 * 3600, 12 * 3600],
  concurrency: { total: 16, perSite: 2, perHost: 2 },
  restMs: 500,
};

export interface MentionJob {
  changed_at: string;
  /** For a deleted reweb, whose row is gone: the page that was told of it. */
  deleted_target?: string;
}

/** Time for an undo or a correction. Each edit starts it again. */
const DELAY_SECONDS = 30;

/** A condition on `ingest.pages`: the page's endpoint, or its having none, is too old to rely on. */
export function isEndpointStale(sql: Queryable): Fragment {
  return sql`(endpoint_checked_at < now() - interval '1 day')`;
}

/** A condition on `ingest.pages`: the page names an endpoint, or another look might find one. */
export function mayHaveEndpoint(sql: Queryable): Fragment {
  return sql`(mention_endpoint is not null or ${isEndpointStale(sql)} is not false)`;
}

/**
 * A statement that queues the Webmentions of some rewebs. `changes` gives each as `reweb`, a whole row, with its
 * `changed_at`. A page that names no endpoint gets no job. Neither does one that is still to be fetched, since
 * `queueFirstMentions` follows that fetch.
 */
export function queueMentions(sql: Queryable, changes: Fragment) {
  const jobs = sql`
    select (reweb).id, (reweb).site_id, split_part(mention_endpoint, '/', 3),
           changed_at + make_interval(secs => ${DELAY_SECONDS}), json_build_object('changed_at', changed_at)
    from (${changes}) change (reweb, changed_at), lateral (
      select mention_endpoint from ingest.pages where page_id = ingest.page_of(reweb) and ${mayHaveEndpoint(sql)} limit 1
    ) page
    where (reweb).sends_mentions and (reweb).post_url is null`;
  return enqueueRows(sql, WEBMENTION, jobs);
}

/** Call it in the transaction that gives rewebs what their page's fetch found. */
export async function queueFirstMentions(tx: Transaction, rewebIds: string[]): Promise<void> {
  const untold = tx`
    select rewebs, at from ingest.rewebs
    where id = any (${rewebIds}::uuid[]) and not exists (select from ingest.mentions where reweb_id = id)
      and not exists (select from ingest.jobs where kind = ${WEBMENTION.name} and key = id::text)`;
  await queueMentions(tx, untold);
}

/** Call it in the transaction of a member's edit. */
export async function queueEditMention(tx: Transaction, rewebId: string): Promise<void> {
  await queueMentions(tx, tx`select rewebs, now() from ingest.rewebs where id = ${rewebId}`);
}

/** Call it after deleting a reweb, in the same transaction. A page that has not been told yet never is. */
export async function withdrawMention(tx: Transaction, rewebId: string): Promise<void> {
  await dropJobs(tx, WEBMENTION, tx`select ${rewebId}::uuid::text`);
  await withdraw(tx, tx`reweb_id = ${rewebId}`);
}

/** A condition on `ingest.jobs`: the job tells a page of a deletion, which it must do even after the site has left. */
export function isWithdrawal(sql: Queryable): Fragment {
  return sql`(kind = ${WEBMENTION.name} and data ->> 'deleted_target' is not null)`;
}

/** Call it in the transaction that deletes a site's rewebs, after dropping its jobs. */
export function withdrawSiteMentions(tx: Transaction, siteId: string): Promise<void> {
  return withdraw(tx, tx`site_id = ${siteId}`);
}

async function withdraw(tx: Transaction, mentions: Fragment): Promise<void> {
  const jobs = tx`
    select reweb_id, site_id, split_part(target, '/', 3), now() + make_interval(secs => ${DELAY_SECONDS}),
           json_build_object('changed_at', now(), 'deleted_target', target)
    from withdrawn where target is not null`;
  await tx`
    with withdrawn as (delete from ingest.mentions where ${mentions} returning *)
    ${enqueueRows(tx, WEBMENTION, jobs)}`;
}
