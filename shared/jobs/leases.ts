import type { Sql, Transaction } from "../database/connect.ts";
import type { JobKind } from "./queue.ts";

/** A worker renews its leases as it runs, so this is how long the jobs of a dead worker wait. */
export const LEASE_SECONDS = 6;

/** These bound the cost of one search for work, however many jobs there are. */
const SEARCH = { candidates: 300, hostsPerSite: 20, newlyDue: 1000 };
const AFTER_EVERY_HOST = "\u{10FFFF}";

export interface Candidate {
  key: string;
  site_id: string;
  host: string;
}

export interface Job<Data = unknown> extends Candidate {
  data: Data;
  failures: number;
  lease: string;
}

/** When a job runs next, and with what. */
export interface NextRun {
  inSeconds: number;
  failures: number;
  data: unknown;
}

/** A lease that ends further ahead than a lease lasts was taken before the clock stepped back, and has lapsed too. */
function isUnleased(tx: Transaction) {
  return tx`leased_until not between now() and clock_timestamp() + make_interval(secs => ${2 * LEASE_SECONDS})`;
}

export async function markDueJobs(tx: Transaction, { service, name }: JobKind): Promise<void> {
  await tx`
    update ${tx(service)}.jobs set is_due = true
    where kind = ${name} and key = any (array(
      select key from ${tx(service)}.jobs where kind = ${name} and not is_due and due_at <= now()
      order by due_at limit ${SEARCH.newlyDue} for update skip locked
    ))`;
}

/**
 * The oldest due job of each site and host, oldest first. The query hops through the index from one such pair to the
 * next, and never reads the jobs in between. If it stops short of the last site, `lastSite` says where it got to.
 */
export async function findCandidates(
  tx: Transaction,
  { service, name }: JobKind,
  afterSite: string | undefined,
): Promise<{ candidates: Candidate[]; lastSite?: string }> {
  const available = tx`
    select key, site_id, host, due_at from ${tx(service)}.jobs where kind = ${name} and is_due and ${isUnleased(tx)}`;
  const rows = await tx<(Candidate & { due_at: Date; paused: boolean })[]>`
    with recursive oldest as (
      (
        select *, 1 as nth_host from (${available}) job
        ${afterSite ? tx`where site_id > ${afterSite}` : tx``} order by site_id, host, due_at limit 1
      )
      union all
      select job.*, case when job.site_id = previous.site_id then previous.nth_host + 1 else 1 end
      from oldest previous, lateral (
        ${available} and (site_id, host) > (
          previous.site_id,
          case when previous.nth_host < ${SEARCH.hostsPerSite} then previous.host else ${AFTER_EVERY_HOST} end
        )
        order by site_id, host, due_at limit 1
      ) job
    )
    select *, exists (select from ${tx(service)}.job_pauses where kind = ${name} and site_id = oldest.site_id) as paused
    from oldest limit ${SEARCH.candidates}`;
  return {
    candidates: rows.filter((row) => !row.paused).sort((a, b) => a.due_at.getTime() - b.due_at.getTime()),
    lastSite: rows[SEARCH.candidates - 1]?.site_id,
  };
}

/** Leaves out the jobs that another worker took meanwhile. */
export function leaseJobs<Data>(tx: Transaction, { service, name }: JobKind, keys: string[]): Promise<Job<Data>[]> {
  return tx<Job<Data>[]>`
    update ${tx(service)}.jobs
    set lease = gen_random_uuid(), leased_until = now() + make_interval(secs => ${LEASE_SECONDS}), rescheduled = false
    where kind = ${name} and key = any (array(
      select job.key from unnest(${keys}::text[]) wanted, lateral (
        select key, is_due, leased_until from ${tx(service)}.jobs where kind = ${name} and key = wanted
        limit 1 for update skip locked
      ) job
      where is_due and ${isUnleased(tx)}
    ))
    returning key, site_id, host, data, failures, lease`;
}

export async function renewLeases(tx: Transaction, { service, name }: JobKind, jobs: Job[]): Promise<void> {
  await tx`
    update ${tx(service)}.jobs set leased_until = now() + make_interval(secs => ${LEASE_SECONDS})
    where kind = ${name} and key = any (array(
      select key from ${tx(service)}.jobs
      where kind = ${name} and key = any (${jobs.map((job) => job.key)}::text[])
        and lease = any (${jobs.map((job) => job.lease)}::uuid[])
      for update skip locked
    ))`;
}

/** Deletes the job, or sets its next run. A job that was enqueued again while it ran keeps that schedule instead. */
export async function finishJob(sql: Sql, kind: JobKind, job: Job, next: NextRun | undefined): Promise<void> {
  const unchanged = sql`kind = ${kind.name} and key = ${job.key} and lease = ${job.lease} and not rescheduled`;
  const finished = next
    ? await sql`
        update ${sql(kind.service)}.jobs
        set due_at = now() + make_interval(secs => ${next.inSeconds}), is_due = ${next.inSeconds <= 0},
            failures = ${next.failures}, data = ${JSON.stringify(next.data)}::text::jsonb,
            lease = null, leased_until = default
        where ${unchanged}`
    : await sql`delete from ${sql(kind.service)}.jobs where ${unchanged}`;
  if (finished.count === 0) await releaseJob(sql, kind, job);
}

export async function releaseJob(sql: Sql, { service, name }: JobKind, job: Job): Promise<void> {
  await sql`
    update ${sql(service)}.jobs set lease = null, leased_until = default
    where kind = ${name} and key = ${job.key} and lease = ${job.lease}`;
}
