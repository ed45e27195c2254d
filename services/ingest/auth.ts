import type { Scope } from "../../shared/contracts/operation.ts";
import type { Sql } from "../../shared/database/connect.ts";
import type { CountWrites, Spend } from "../../shared/database/quotas.ts";
import { banned, keyInvalid, scopeInsufficient, storedDigest } from "../../shared/http/api-keys.ts";
import { batched } from "../../shared/service/async/batch.ts";

export interface Site {
  site_id: string;
  site_url: string;
  banned: boolean;
}

interface AuthorizedWrite {
  site: Site;
  /** Waits for the body. If that was slow, refuses a key that was revoked or banned meanwhile. */
  awaitBody<Body>(reading: Promise<Body>): Promise<Body>;
}

const RECHECK_AFTER_MS = 500;

/** Each check refuses a `share` key, unless `needs` is `share`. */
export interface Auth {
  /** The site of a key, by its digest. */
  forRead(digest: string, needs?: Scope): Promise<Site>;
  /** Also refuses a banned site, and spends one write of its quota. */
  forWrite(digest: string, needs?: Scope): Promise<Site>;
  /** Like `forWrite`, for a request whose body is still to be read. */
  forWriteWithBody(digest: string, needs?: Scope): Promise<AuthorizedWrite>;
}

interface FoundSite extends Site {
  digest: string;
  /** Whether finding it has spent the write already. */
  is_counted?: boolean;
}

type FindSite = (digest: string) => Promise<FoundSite | undefined>;

function inBatches(query: (digests: string[]) => Promise<FoundSite[]>): FindSite {
  return batched(500, async (digests: string[]) => {
    const byDigest = new Map((await query(digests)).map((row) => [row.digest, row]));
    return digests.map((digest) => byDigest.get(digest));
  });
}

export function createAuth(
  sql: Sql,
  quotas: { spend: Spend; countWrites: CountWrites },
  catchUpWithIdentity: () => Promise<void>,
): Auth {
  // No key is accepted during a rebuild, when the table may hold keys that a later event revokes.
  const sitesOf = (digests: string[]) => sql<FoundSite[]>`
    select digest, site.* from unnest(${digests}::text[]) digest, lateral (
      select * from ingest.sites where site_id = (select site_id from ingest.keys where keys.digest = digest.digest) limit 1
    ) site
    where not (select rebuilding from ingest.checkpoints where source = 'identity')`;
  const findSite = inBatches(sitesOf);
  const findSiteAndCountWrite = inBatches(
    (digests) => sql<FoundSite[]>`
      with found as (${sitesOf(digests)}),
      counted as (${quotas.countWrites(sql, sql`select site_id::text as subject from found where not banned`)})
      select *, site_id::text in (select subject from counted) as is_counted from found`,
  );

  async function findAllowedSite(find: FindSite, digest: string, needs: Scope): Promise<FoundSite | undefined> {
    const siteOfFullKey = await find(digest);
    if (siteOfFullKey) return siteOfFullKey;

    const shareDigest = storedDigest(digest, "share");
    if (needs === "share") return find(shareDigest);
    if (await findSite(shareDigest)) throw scopeInsufficient();
    return undefined;
  }

  async function allowedSite(find: FindSite, digest: string, needs: Scope = "full"): Promise<FoundSite> {
    const look = () => findAllowedSite(find, digest, needs);
    const site = (await look()) ?? (await catchUpWithIdentity().then(look));
    if (!site) throw keyInvalid();
    return site;
  }

  async function unbannedSite(find: FindSite, digest: string, needs?: Scope): Promise<FoundSite> {
    const site = await allowedSite(find, digest, needs);
    if (site.banned) throw banned();
    return site;
  }

  function forRead(digest: string, needs?: Scope): Promise<Site> {
    return allowedSite(findSite, digest, needs);
  }

  async function forWrite(digest: string, needs?: Scope): Promise<Site> {
    const site = await unbannedSite(findSiteAndCountWrite, digest, needs);
    if (!site.is_counted) await quotas.spend(sql, "writes", site.site_id);
    return site;
  }

  async function forWriteWithBody(digest: string, needs?: Scope): Promise<AuthorizedWrite> {
    const site = await forWrite(digest, needs);
    const checkedAt = performance.now();
    return {
      site,
      async awaitBody(reading) {
        const body = await reading;
        if (performance.now() - checkedAt > RECHECK_AFTER_MS) await unbannedSite(findSite, digest, needs);
        return body;
      },
    };
  }

  return { forRead, forWrite, forWriteWithBody };
}
