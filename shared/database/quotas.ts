import type { Fragment } from "postgres";
import { plural } from "../contracts/plural.ts";
import { Problem } from "../contracts/problem.ts";
import { batched } from "../service/async/batch.ts";
import type { DataService } from "../service/names.ts";
import type { Settings } from "../service/settings.ts";
import { asJson, type Queryable } from "./connect.ts";
import { migrationsIn } from "./migrate.ts";

export const QUOTA_MIGRATIONS = migrationsIn(new URL("migrations/", import.meta.url));

const DAY = 24 * 60 * 60;

const QUOTAS = {
  writes: { limit: 120, seconds: 60, rule: "A site may make 120 changes a minute" },
  follows: { limit: 3000, seconds: 60 * 60, rule: "A site may follow or unfollow 3,000 times an hour" },
  importedEntries: { limit: 200_000, seconds: DAY, rule: "A site may import 200,000 entries a day" },
  retaggedRewebs: { limit: 200_000, seconds: DAY, rule: "Renaming tags may change 200,000 of a site's rewebs a day" },
  mentions: { limit: 600, seconds: 60 * 60, rule: "A site's Webmentions may make 600 requests an hour" },
  mentionsToDomain: { limit: 100, seconds: 60 * 60, rule: "A site's Webmentions may ask one domain 100 times an hour" },
  newSites: { limit: 20, seconds: DAY, rule: "Up to 20 sites of one domain may join in a day" },
  moves: { limit: 1, seconds: DAY, rule: "A site may move once a day" },
};

type Quota = keyof typeof QUOTAS;

/** Counts `amount` against a quota that all replicas share, or refuses with a 429 and counts nothing. */
export type Spend = (sql: Queryable, quota: Quota, subject: string, amount?: number) => Promise<void>;

/**
 * Spends one write for each row of `subjects`, and returns the `subject`s whose writes all fitted. Nothing is counted
 * for the others, which are left to `Spend`. It is a part of another statement: its own costs ingest a tenth more CPU.
 */
export type CountWrites = (sql: Queryable, subjects: Fragment) => Fragment;

interface Refusal {
  waitSeconds: number;
  /** Whether a smaller amount would be refused too. */
  usedUp: boolean;
}

export function quotaSpender(service: DataService, settings: Settings): Spend {
  if (settings.REWEB_RATE_LIMITS === "off") return async () => {};
  const batches = new WeakMap<Queryable, (subject: string) => Promise<Refusal | undefined>>();

  async function spendAlone(sql: Queryable, name: Quota, subject: string, amount: number) {
    return (await charge(sql, service, name, new Map([[subject, amount]]))).get(subject);
  }

  /** Concurrent writes share one statement. A site whose writes do not all fit has them counted one by one. */
  async function spendWrite(sql: Queryable, subject: string) {
    const spendBatched =
      batches.get(sql) ??
      batched(500, async (subjects: string[]) => {
        const amounts = new Map<string, number>();
        for (const each of subjects) amounts.set(each, (amounts.get(each) ?? 0) + 1);
        const refusals = await charge(sql, service, "writes", amounts);
        return subjects.map((each) => refusals.get(each));
      });
    batches.set(sql, spendBatched);
    const refusal = await spendBatched(subject);
    return refusal && !refusal.usedUp ? spendAlone(sql, "writes", subject, 1) : refusal;
  }

  return async (sql, name, subject, amount = 1) => {
    const isOneWrite = name === "writes" && amount === 1;
    const refusal = await (isOneWrite ? spendWrite(sql, subject) : spendAlone(sql, name, subject, amount));
    if (!refusal) return;
    const wait = refusal.waitSeconds;
    throw new Problem(429, "rate_limited", `${QUOTAS[name].rule}. Try again in ${plural(wait, "second")}.`, wait);
  };
}

export function writeCounter(service: DataService, settings: Settings): CountWrites {
  if (settings.REWEB_RATE_LIMITS === "off") return (_sql, subjects) => subjects;
  return (sql, subjects) =>
    counting(
      sql,
      service,
      "writes",
      sql`(select subject, count(*) as amount from (${subjects}) each group by 1) wanted`,
    );
}

/** Counts each subject's whole amount or none of it. Rows are locked in order, so that replicas cannot deadlock. */
function counting(sql: Queryable, service: DataService, name: Quota, wanted: Fragment) {
  const { limit, seconds } = QUOTAS[name];
  // A window never ends later than a new one would, even if the clock has stepped back since it began.
  return sql<{ subject: string }[]>`
    insert into ${sql(service)}.quotas as quota
    select ${name}, subject, amount, now() + make_interval(secs => ${seconds})
    from ${wanted} where amount <= ${limit} order by subject
    on conflict (name, subject) do update
    set used = excluded.used + case when quota.resets_at > now() then quota.used else 0 end,
        resets_at = least(case when quota.resets_at > now() then quota.resets_at end, excluded.resets_at)
    where quota.resets_at <= now() or quota.used + excluded.used <= ${limit}
    returning subject`;
}

async function charge(
  sql: Queryable,
  service: DataService,
  name: Quota,
  amounts: Map<string, number>,
): Promise<Map<string, Refusal>> {
  const { limit, seconds } = QUOTAS[name];
  const rows = [...amounts].map(([subject, amount]) => ({ subject, amount }));
  const wanted = sql`json_to_recordset(${asJson(sql, rows)}) as wanted (subject text, amount int)`;
  const counted = await counting(sql, service, name, wanted);
  if (counted.length === amounts.size) return new Map();

  const granted = new Set(counted.map(({ subject }) => subject));
  const refused = [...amounts.keys()].filter((subject) => !granted.has(subject));
  const theirs = sql`name = ${name} and subject = any (${refused}::text[])`;
  const latestEnd = sql`now() + make_interval(secs => ${seconds})`;
  const windows = await sql`
    with shortened as (
      update ${sql(service)}.quotas set resets_at = ${latestEnd} where name = ${name} and subject in (
        select subject from ${sql(service)}.quotas where ${theirs} and resets_at > ${latestEnd} for update skip locked
      )
    )
    select subject, used, ceil(extract(epoch from least(resets_at, ${latestEnd}) - now()))::int as wait
    from ${sql(service)}.quotas where ${theirs} and resets_at > now()`;
  const bySubject = new Map(windows.map((window) => [window.subject, window]));
  return new Map(
    refused.map((subject) => {
      const { used = 0, wait = 1 } = bySubject.get(subject) ?? {};
      return [subject, { waitSeconds: wait, usedUp: used >= limit }];
    }),
  );
}

export async function forgetLapsedQuotas(sql: Queryable, service: DataService): Promise<void> {
  await sql`
    delete from ${sql(service)}.quotas where (name, subject) in (
      select name, subject from ${sql(service)}.quotas where resets_at <= now() for update skip locked
    )`;
}
