import { Problem } from "../contracts/problem.ts";
import type { DataService } from "../service/names.ts";
import type { Settings } from "../service/settings.ts";
import { onlyRow, type Queryable } from "./connect.ts";
import { migrationsIn } from "./migrate.ts";

export const QUOTA_MIGRATIONS = migrationsIn(new URL("migrations/", import.meta.url));

const DAY = 24 * 60 * 60;

const QUOTAS = {
  writes: { limit: 120, seconds: 60, rule: "A site may make 120 changes a minute" },
  importedEntries: { limit: 200_000, seconds: DAY, rule: "A site may import 200,000 entries a day" },
  newSites: { limit: 20, seconds: DAY, rule: "Up to 20 sites of one domain may join in a day" },
};

/** Counts `amount` against a quota that all replicas share, or refuses with a 429 and counts nothing. */
export type Spend = (sql: Queryable, quota: keyof typeof QUOTAS, subject: string, amount?: number) => Promise<void>;

export function quotaSpender(service: DataService, settings: Settings): Spend {
  if (settings.REWEB_RATE_LIMITS === "off") return async () => {};
  return async (sql, name, subject, amount = 1) => {
    const { limit, seconds, rule } = QUOTAS[name];
    const spent = await sql`
      insert into ${sql(service)}.quotas as quota
      values (${name}, ${subject}, ${amount}, now() + make_interval(secs => ${seconds}))
      on conflict (name, subject) do update
      set used = excluded.used + case when quota.resets_at > now() then quota.used else 0 end,
          resets_at = case when quota.resets_at > now() then quota.resets_at else excluded.resets_at end
      where quota.resets_at <= now() or quota.used + excluded.used <= ${limit}`;
    if (spent.count > 0) return;
    const { wait } = onlyRow(
      await sql`
        select greatest(1, ceil(extract(epoch from max(resets_at) - now())))::int as wait
        from ${sql(service)}.quotas where name = ${name} and subject = ${subject}`,
    );
    throw new Problem(429, "rate_limited", `${rule}. Try again in ${wait} seconds.`, wait);
  };
}

export async function forgetLapsedQuotas(sql: Queryable, service: DataService): Promise<void> {
  await sql`delete from ${sql(service)}.quotas where resets_at <= now()`;
}
