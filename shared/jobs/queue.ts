import type { Fragment } from "postgres";
import { asJson, type Queryable } from "../database/connect.ts";
import { migrationsIn } from "../database/migrate.ts";
import type { DataService } from "../service/names.ts";

export const JOB_MIGRATIONS = migrationsIn(new URL("migrations/", import.meta.url));

/** Jobs that belong to no site take their turns under this id. */
export const NO_SITE = "00000000-0000-0000-0000-000000000000";

export interface JobKind {
  /** The service whose schema holds the jobs. */
  service: DataService;
  name: string;
  /** The wait after the first failure, the second, and so on. The failure after the last one drops the job. */
  retrySeconds: number[];
  /** Repeats the last wait for ever, rather than drop the job. */
  retryForever?: boolean;
  /** How many jobs of this kind one worker runs at once. */
  concurrency: { total: number; perSite: number; perHost: number };
  /** How long a finished job keeps its slot, which spaces out the requests to a host. */
  restMs?: number;
}

interface NewJob {
  key: string;
  siteId: string;
  host?: string;
  delaySeconds?: number;
  data?: unknown;
}

/**
 * Adds a job, in the transaction of the write that needs it. A job of that kind and key is replaced: if it is
 * running, it runs again afterwards.
 */
export async function enqueue(sql: Queryable, kind: JobKind, job: NewJob): Promise<void> {
  const rows = sql`
    select key, "siteId", host, now() + make_interval(secs => coalesce("delaySeconds", 0)), data
    from json_to_recordset(${asJson(sql, [job])})
      as job (key text, "siteId" uuid, host text, "delaySeconds" float8, data jsonb)`;
  await enqueueRows(sql, kind, rows);
}

/**
 * Like `enqueue`, for each row of a query whose columns are key, site id, host, due time and data. Await the
 * statement, or make it a `with` clause of the write's own.
 */
export function enqueueRows(sql: Queryable, kind: JobKind, rows: Fragment) {
  return sql`
    insert into ${sql(kind.service)}.jobs (kind, key, site_id, host, data, due_at, is_due)
    select distinct on (key) ${kind.name}::text, key::text, site_id, coalesce(host, ''), data::jsonb, due_at, due_at <= now()
    from (${rows}) as job (key, site_id, host, due_at, data) order by key, due_at
    on conflict (kind, key) do update
    set site_id = excluded.site_id, host = excluded.host, data = excluded.data, due_at = excluded.due_at,
        is_due = excluded.is_due, failures = 0, rescheduled = true`;
}

/** A statement that drops the jobs whose keys a query gives, as text. */
export function dropJobs(sql: Queryable, kind: JobKind, keys: Fragment) {
  return sql`delete from ${sql(kind.service)}.jobs where kind = ${kind.name} and key = any (array(${keys}))`;
}

/** No job of this kind starts for the site until it is resumed, even one that is enqueued later. */
export async function pauseSiteJobs(sql: Queryable, kind: JobKind, siteId: string): Promise<void> {
  await sql`insert into ${sql(kind.service)}.job_pauses values (${kind.name}, ${siteId}) on conflict do nothing`;
}

export async function resumeSiteJobs(sql: Queryable, kind: JobKind, siteId: string): Promise<void> {
  await sql`delete from ${sql(kind.service)}.job_pauses where kind = ${kind.name} and site_id = ${siteId}`;
}

/** Drops a deleted site's jobs of every kind, except those that meet the condition `spared`. */
export async function dropSiteJobs(
  sql: Queryable,
  service: DataService,
  siteId: string,
  spared: Fragment = sql`false`,
): Promise<void> {
  await sql`delete from ${sql(service)}.jobs where site_id = ${siteId} and not ${spared}`;
  await sql`delete from ${sql(service)}.job_pauses where site_id = ${siteId}`;
}
