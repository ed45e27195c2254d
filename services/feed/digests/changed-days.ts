import type { Transaction } from "../../../shared/database/connect.ts";
import { periodStart } from "./periods.ts";

interface Counted {
  id: string;
  at: string | Date;
  page: string;
  site_url: string;
  imported: boolean;
}

/**
 * Records the finished days that gained or lost a reweb, for ranking again. An edit that leaves a reweb's page and site
 * as they were changes no ranking. A day counts as finished a minute early, since this commits a little later.
 */
export async function recordChangedDays(tx: Transaction, removed: Counted[], added: Counted[]): Promise<void> {
  const unmatched = new Map<string, number>();
  for (const { id, at, page, site_url, imported } of [...removed, ...added]) {
    const time = new Date(at).getTime();
    const key = `${id} ${time} ${page} ${site_url}`;
    if (!imported && !unmatched.delete(key)) unmatched.set(key, periodStart("day", time));
  }
  const days = [...new Set(unmatched.values())].map((day) => new Date(day).toISOString());
  if (days.length === 0) return;
  await tx`
    insert into feed.changed_days (day) select day from unnest(${days}::text[]::timestamptz[]) day
    where day + interval '23 hours 59 minutes' <= clock_timestamp()`;
}
