import { setTimeout as sleep } from "node:timers/promises";
import { unavailable } from "../../shared/contracts/problem.ts";
import { type Sql, type Transaction, transaction } from "../../shared/database/connect.ts";
import type { Spend } from "../../shared/database/quotas.ts";
import { banned, keyInvalid } from "../../shared/http/api-keys.ts";
import { batched } from "../../shared/service/async/batch.ts";

export interface Author {
  site_id: string;
  site_url: string;
  banned: boolean;
}

interface Sender {
  author: Author;
  /** Waits for the body. If that was slow, refuses a key that was revoked or banned meanwhile. */
  receive<Body>(reading: Promise<Body>): Promise<Body>;
}

const RECHECK_AFTER_MS = 500;

export interface Authors {
  /** The site of a key, by its digest. */
  reader(digest: string): Promise<Author>;
  /** The same for a write, which a ban refuses and the site's quota counts. */
  writer(digest: string): Promise<Author>;
  /** The same for a write with a body. */
  sender(digest: string): Promise<Sender>;
}

export function createAuthors(sql: Sql, spend: Spend, catchUpWithIdentity: () => Promise<void>): Authors {
  // Halfway through a rebuild, the keys include some that a later event revokes.
  const find = batched(500, async (digests: string[]) => {
    const rows = await sql<(Author & { digest: string })[]>`
      select digest, site.* from unnest(${digests}::text[]) digest, lateral (
        select * from ingest.sites where site_id = (select site_id from ingest.keys where keys.digest = digest.digest) limit 1
      ) site
      where not (select rebuilding from ingest.checkpoints where source = 'identity')`;
    const byDigest = new Map(rows.map((row) => [row.digest, row]));
    return digests.map((digest) => byDigest.get(digest));
  });

  async function reader(digest: string): Promise<Author> {
    const author = (await find(digest)) ?? (await catchUpWithIdentity().then(() => find(digest)));
    if (!author) throw keyInvalid();
    return author;
  }

  async function unbanned(digest: string): Promise<Author> {
    const author = await reader(digest);
    if (author.banned) throw banned();
    return author;
  }

  async function writer(digest: string): Promise<Author> {
    const author = await unbanned(digest);
    await spend(sql, "writes", author.site_id);
    return author;
  }

  async function sender(digest: string): Promise<Sender> {
    const author = await writer(digest);
    const checkedAt = performance.now();
    return {
      author,
      async receive(reading) {
        const body = await reading;
        if (performance.now() - checkedAt > RECHECK_AFTER_MS) await unbanned(digest);
        return body;
      },
    };
  }

  return { reader, writer, sender };
}

const PATIENCE_MS = 8000;

/**
 * Runs `work` under a lock on the site's row, which keeps a deletion or a ban from slipping past a write.
 * Bulk work holds it alone; others wait for their turn without holding a connection.
 */
export async function withSite<T>(
  sql: Sql,
  siteId: string,
  hold: "shared" | "alone",
  work: (tx: Transaction, author: Author) => Promise<T>,
): Promise<T> {
  const lock = hold === "shared" ? sql`for share` : sql`for update`;
  const deadline = performance.now() + PATIENCE_MS;
  for (let pause = 10; performance.now() < deadline; pause = Math.min(2 * pause, 500)) {
    const done = await transaction(sql, async (tx) => {
      const [author] = await tx<Author[]>`select * from ingest.sites where site_id = ${siteId} ${lock} skip locked`;
      if (author?.banned) throw banned();
      if (author) return { result: await work(tx, author) };
      if ((await tx`select from ingest.sites where site_id = ${siteId}`).length === 0) throw keyInvalid();
    });
    if (done) return done.result;
    await sleep(pause);
  }
  throw unavailable("Your site is busy with an import or another large change.");
}
