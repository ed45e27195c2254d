import type { Scope } from "../../shared/contracts/operation.ts";
import type { Sql } from "../../shared/database/connect.ts";
import type { Spend } from "../../shared/database/quotas.ts";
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

export function createAuth(sql: Sql, spend: Spend, catchUpWithIdentity: () => Promise<void>): Auth {
  // No key is accepted during a rebuild, when the table may hold keys that a later event revokes.
  const findSite = batched(500, async (digests: string[]) => {
    const rows = await sql<(Site & { digest: string })[]>`
      select digest, site.* from unnest(${digests}::text[]) digest, lateral (
        select * from ingest.sites where site_id = (select site_id from ingest.keys where keys.digest = digest.digest) limit 1
      ) site
      where not (select rebuilding from ingest.checkpoints where source = 'identity')`;
    const byDigest = new Map(rows.map((row) => [row.digest, row]));
    return digests.map((digest) => byDigest.get(digest));
  });

  async function findAllowedSite(digest: string, needs: Scope): Promise<Site | undefined> {
    const siteOfFullKey = await findSite(digest);
    if (siteOfFullKey) return siteOfFullKey;

    const siteOfShareKey = await findSite(storedDigest(digest, "share"));
    if (siteOfShareKey && needs === "full") throw scopeInsufficient();
    return siteOfShareKey;
  }

  async function forRead(digest: string, needs: Scope = "full"): Promise<Site> {
    const find = () => findAllowedSite(digest, needs);
    const site = (await find()) ?? (await catchUpWithIdentity().then(find));
    if (!site) throw keyInvalid();
    return site;
  }

  async function unbannedSite(digest: string, needs?: Scope): Promise<Site> {
    const site = await forRead(digest, needs);
    if (site.banned) throw banned();
    return site;
  }

  async function forWrite(digest: string, needs?: Scope): Promise<Site> {
    const site = await unbannedSite(digest, needs);
    await spend(sql, "writes", site.site_id);
    return site;
  }

  async function forWriteWithBody(digest: string, needs?: Scope): Promise<AuthorizedWrite> {
    const site = await forWrite(digest, needs);
    const checkedAt = performance.now();
    return {
      site,
      async awaitBody(reading) {
        const body = await reading;
        if (performance.now() - checkedAt > RECHECK_AFTER_MS) await unbannedSite(digest, needs);
        return body;
      },
    };
  }

  return { forRead, forWrite, forWriteWithBody };
}
