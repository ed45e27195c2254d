import { setTimeout as sleep } from "node:timers/promises";
import { unavailable } from "../../shared/contracts/problem.ts";
import { type Sql, type Transaction, transaction } from "../../shared/database/connect.ts";
import { banned, keyInvalid } from "../../shared/http/api-keys.ts";
import type { Site } from "./auth.ts";

const LOCK_WAIT_MS = 8000;

/**
 * Runs `work` under a lock on the site's row, which keeps a deletion or a ban from slipping past a write.
 * Bulk work locks exclusively. A caller that must wait does so without holding a connection.
 */
export async function withSiteLock<T>(
  sql: Sql,
  siteId: string,
  mode: "shared" | "exclusive",
  work: (tx: Transaction, site: Site) => Promise<T>,
): Promise<T> {
  const lock = mode === "shared" ? sql`for share` : sql`for update`;
  const deadline = performance.now() + LOCK_WAIT_MS;
  for (let pause = 10; performance.now() < deadline; pause = Math.min(2 * pause, 500)) {
    const done = await transaction(sql, async (tx) => {
      const [site] = await tx<Site[]>`select * from ingest.sites where site_id = ${siteId} ${lock} skip locked`;
      if (site?.banned) throw banned();
      if (site) return { result: await work(tx, site) };
      if ((await tx`select from ingest.sites where site_id = ${siteId}`).length === 0) throw keyInvalid();
    });
    if (done) return done.result;
    await sleep(pause);
  }
  throw unavailable("Your site is busy with an import or another large change.");
}
