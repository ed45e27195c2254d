import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { haveSameRules } from "../../../shared/contracts/sources.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { keyInvalid } from "../../../shared/http/api-keys.ts";
import { withSiteLock } from "../site-lock.ts";
import type { FeedReader } from "./feed-reader.ts";
import type { SourceInput } from "./input.ts";
import { insertSource, listSources, lockSources, type SourceRow } from "./store.ts";

interface Connection {
  source: SourceRow;
  created: boolean;
}

/** Connects a feed, unless the site has it already. `keyDigest` is that of the key that asks. */
export async function connectSource(
  sql: Sql,
  reader: FeedReader,
  { siteId, keyDigest }: { siteId: string; keyDigest: string },
  input: SourceInput,
): Promise<Connection> {
  const feed = await reader.find(siteId, input);

  return withSiteLock(sql, siteId, "shared", async (tx) => {
    // The site may have been verified again during the fetch. That waits for the site's row, which is now held.
    const [key] = await tx`select from ingest.keys where digest = ${keyDigest}`;
    if (!key) throw keyInvalid();

    await lockSources(tx, siteId);
    const existing = await listSources(tx, siteId);
    const same = existing.find((source) => source.url === feed.address && haveSameRules(source, input));
    if (same) return { source: same, created: false };
    if (existing.length >= LIMITS.sources) {
      throw new Problem(409, "too_many_sources", `A site may have ${LIMITS.sources} sources. Disconnect one first.`);
    }

    return { source: await insertSource(tx, siteId, input, feed), created: true };
  });
}
