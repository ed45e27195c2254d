import type { Scope } from "../../shared/contracts/operation.ts";
import { type Queryable, type Transaction, transaction } from "../../shared/database/connect.ts";
import {
  banned,
  keyDigestOf,
  keyInvalid,
  scopeInsufficient,
  scopeOf,
  storedDigest,
} from "../../shared/http/api-keys.ts";
import type { Identity } from "./context.ts";
import type { Site } from "./sites/store.ts";

/** The site whose key the request carries. A banned site may still read. */
export function authenticate({ sql }: { sql: Queryable }, request: Request, needs: Scope = "full"): Promise<Site> {
  return siteOfKey(sql, keyDigestOf(request), needs);
}

/** Not for revoking a key or leaving: a thief who used up the quota could otherwise stop the owner from doing so. */
export async function spendWriteQuota(
  identity: Identity,
  request: Request,
  quota: "writes" | "follows" = "writes",
): Promise<void> {
  const { site_id } = await authenticate(identity, request);
  await identity.spend(identity.sql, quota, site_id);
}

/** Runs `work` in a transaction that locks the caller's site. Refuses a banned site, and a `share` key. */
export async function writeAsCaller<T>(
  { sql, writeQueue, wakeRelay }: Identity,
  request: Request,
  work: (tx: Transaction, site: Site) => Promise<T>,
): Promise<T> {
  const digest = keyDigestOf(request);
  const { site_id } = await siteOfKey(sql, digest, "full");

  async function lockAndWork(tx: Transaction): Promise<T> {
    // "No key" lets others follow the site meanwhile, so two sites that follow each other cannot deadlock.
    await tx`select from identity.sites where site_id = ${site_id} for no key update`;
    // The key is checked after locking, since it may have been revoked while we waited.
    const site = await siteOfKey(tx, digest, "full");
    if (site.banned) throw banned();
    return work(tx, site);
  }

  const result = await writeQueue(site_id, () => transaction(sql, lockAndWork));
  wakeRelay();
  return result;
}

async function siteOfKey(sql: Queryable, digest: string, needs: Scope): Promise<Site> {
  const [found] = await sql<(Site & { stored: string })[]>`
    select sites.*, digest as stored from identity.keys join identity.sites using (site_id)
    where digest in (${digest}, ${storedDigest(digest, "share")})`;
  if (!found) throw keyInvalid();

  const { stored, ...site } = found;
  if (needs === "full" && scopeOf(stored) !== "full") throw scopeInsufficient();
  return site;
}
