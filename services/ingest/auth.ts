import type { Sql } from "../../shared/database/connect.ts";
import type { Spend } from "../../shared/database/quotas.ts";
import { banned, keyInvalid } from "../../shared/http/api-keys.ts";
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

export interface Auth {
  /** The site of a key, by its digest. */
  forRead(digest: string): Promise<Site>;
  /** Also refuses a banned site, and spends one write of its quota. */
  forWrite(digest: string): Promise<Site>;
  /** Like `forWrite`, for a request whose body is still to be read. */
  forWriteWithBody(digest: string): Promise<AuthorizedWrite>;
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

  async function forRead(digest: string): Promise<Site> {
    const site = (await findSite(digest)) ?? (await catchUpWithIdentity().then(() => findSite(digest)));
    if (!site) throw keyInvalid();
    return site;
  }

  async function unbannedSite(digest: string): Promise<Site> {
    const site = await forRead(digest);
    if (site.banned) throw banned();
    return site;
  }

  async function forWrite(digest: string): Promise<Site> {
    const site = await unbannedSite(digest);
    await spend(sql, "writes", site.site_id);
    return site;
  }

  async function forWriteWithBody(digest: string): Promise<AuthorizedWrite> {
    const site = await forWrite(digest);
    const checkedAt = performance.now();
    return {
      site,
      async awaitBody(reading) {
        const body = await reading;
        if (performance.now() - checkedAt > RECHECK_AFTER_MS) await unbannedSite(digest);
        return body;
      },
    };
  }

  return { forRead, forWrite, forWriteWithBody };
}
