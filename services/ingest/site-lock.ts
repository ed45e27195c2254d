import { setTimeout as sleep } from "node:timers/promises";
import type { Fragment } from "postgres";
import { unavailable } from "../../shared/contracts/problem.ts";
import { onlyRow, type Queryable, type Sql, type Transaction, transaction } from "../../shared/database/connect.ts";
import { banned, keyInvalid } from "../../shared/http/api-keys.ts";
import type { Site } from "./auth.ts";

type Mode = "shared" | "exclusive";

const LOCK_WAIT_MS = 8000;

/**
 * A condition that takes a site's lock if it is free: shared for a single write, exclusive for bulk work. It is an
 * advisory lock, so that a ban or a deletion can change the site's row without waiting for bulk work.
 */
export function gotSiteLock(sql: Queryable, siteId: Fragment, mode: Mode): Fragment {
  const key = sql`hashtextextended(${siteId}::text, 0)`;
  return mode === "shared" ? sql`pg_try_advisory_xact_lock_shared(${key})` : sql`pg_try_advisory_xact_lock(${key})`;
}

export async function trySiteLock(tx: Transaction, siteId: string, mode: Mode): Promise<boolean> {
  return onlyRow(await tx`select ${gotSiteLock(tx, tx`${siteId}::uuid`, mode)} as locked`).locked;
}

/**
 * Runs `work` under the site's lock, unless the site is banned or gone. The job that follows a ban or a deletion takes
 * the lock too, so it misses no write. A caller that must wait does so without holding a connection.
 */
export async function withSiteLock<T>(
  sql: Sql,
  siteId: string,
  mode: Mode,
  work: (tx: Transaction, site: Site) => Promise<T>,
): Promise<T> {
  // A single write also holds the row, so that its event cannot carry an address that the site has just left.
  const rowLock = mode === "shared" ? sql`for share` : sql``;
  const deadline = performance.now() + LOCK_WAIT_MS;
  for (let pause = 10; performance.now() < deadline; pause = Math.min(2 * pause, 500)) {
    const done = await transaction(sql, async (tx) => {
      if (!(await trySiteLock(tx, siteId, mode))) return undefined;
      const [site] = await tx<Site[]>`select * from ingest.sites where site_id = ${siteId} ${rowLock}`;
      if (!site) throw keyInvalid();
      if (site.banned) throw banned();
      return { result: await work(tx, site) };
    });
    if (done) return done.result;
    await sleep(pause);
  }
  throw unavailable("Your site is busy with an import or another large change.");
}
