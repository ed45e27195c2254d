import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { haveSameRules } from "../../../shared/contracts/sources.ts";
import { type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import type { Spend } from "../../../shared/database/quotas.ts";
import { withoutBlockedLinks } from "../moderation/blocked.ts";
import { findByPage } from "../pages/lookup.ts";
import { rekeyInTheWayOf } from "../pages/rekeying.ts";
import type { RewebInput } from "../rewebs/input.ts";
import { insertRewebs } from "../rewebs/store.ts";
import { withSiteLock } from "../site-lock.ts";
import type { SourceEntry } from "./entries.ts";
import { FeedFailure } from "./failures.ts";
import { catchFailure, type Feed, type FeedReader } from "./feed-reader.ts";
import { nextWait, scheduleCheck } from "./schedule.ts";
import { findNews } from "./seen.ts";
import { findSource, type SourceRow } from "./store.ts";

/** Fetches a source's feed, publishes its new entries and schedules the next check. Returns how many it added. */
export type CheckSource = (source: SourceRow, stopping?: AbortSignal) => Promise<number>;

const OUT_OF_WRITES = "Some new entries are waiting, because your site has made many changes in the last minute.";
const WAIT_FOR_WRITES_SECONDS = 90;

export function createChecker(sql: Sql, reader: FeedReader, spend: Spend, onAdded: () => void): CheckSource {
  return async (source, stopping) => {
    const feed = await catchFailure(reader.readIfChanged(source.site_id, source, stopping));
    stopping?.throwIfAborted();

    if (feed instanceof FeedFailure || typeof feed === "string") {
      await recordNoNews(sql, source, feed);
      return 0;
    }

    // Another check may use the same entries first. This one then looks again at what is left.
    for (let tries = 0; tries < 3; tries++) {
      const current = await findSource(sql, source.site_id, source.id);
      // The feed was read by the rules that the source had when this check began.
      if (!haveSameRules(current, source)) return 0;
      const added = await publishNews(sql, spend, current, feed);
      if (added === undefined) continue;
      if (added > 0) onAdded();
      return added;
    }
    return 0;
  };
}

/** `result` is why the feed could not be read, or the address of a feed that has not changed. */
function recordNoNews(sql: Sql, source: SourceRow, result: FeedFailure | string): Promise<void> {
  const failure = typeof result === "string" ? undefined : result;
  const url = typeof result === "string" ? result : source.url;
  return transaction(sql, async (tx) => {
    const [updated] = await tx<SourceRow[]>`
      update ingest.sources
      set checked_at = now(), url = ${url}, failure = ${failure?.message ?? null},
          failures = ${failure ? tx`failures + 1` : tx`0`}
      where id = ${source.id} returning id, site_id, url, failures`;
    if (updated) await scheduleCheck(tx, updated, nextWait(updated.failures, failure?.waitSeconds));
  });
}

/** Stores the new rewebs together with the memory of their entries. Gives undefined if that memory changed meanwhile. */
async function publishNews(sql: Sql, spend: Spend, source: SourceRow, feed: Feed): Promise<number | undefined> {
  const { id, site_id } = source;
  const { entries, sample, skipped } = feed.reading;
  const news = findNews(entries, source.seen, source.created_at);
  const wanted = await withoutBlockedLinks(sql, await notYetRewebbed(sql, site_id, news.fresh));

  const heldBack = wanted.length > LIMITS.sourceNewEntries ? wanted.length : 0;
  const allowed = heldBack > 0 ? [] : wanted;
  const paidFor = await spendWrites(sql, spend, site_id, allowed.length);
  const postponed = allowed.slice(paidFor);
  const isWaiting = postponed.length > 0;
  // Without validators, the next check reads the postponed entries again.
  const { etag, last_modified } = isWaiting ? { etag: null, last_modified: null } : feed.validators;
  const inputs = allowed.slice(0, paidFor).map(toRewebInput);

  return withSiteLock(sql, site_id, "shared", async (tx) => {
    // Rewebs are locked before the source, as in a deletion.
    for (const input of inputs) await rekeyInTheWayOf(tx, site_id, input);
    const [updated] = await tx<SourceRow[]>`
      update ingest.sources
      set revision = revision + 1, seen = decode(${news.remember(postponed).toString("hex")}, 'hex'),
          url = ${feed.address}, etag = ${etag}, last_modified = ${last_modified},
          checked_at = now(), failures = 0, failure = ${isWaiting ? OUT_OF_WRITES : null},
          held_back = least(held_back + ${heldBack}, ${LIMITS.sourceEntries}),
          just_held_back = ${heldBack > 0} or (just_held_back and ${paidFor === 0}),
          sample = ${JSON.stringify(sample)}::text::json, skipped = ${JSON.stringify(skipped)}::text::json
      where id = ${id} and revision = ${source.revision} returning id, site_id, url`;
    if (!updated) return undefined;

    const added = await insertEntries(tx, site_id, inputs);
    if (added > 0) await tx`update ingest.sources set last_added_at = now() where id = ${id}`;
    await scheduleCheck(tx, updated, isWaiting ? WAIT_FOR_WRITES_SECONDS : nextWait());
    return added;
  });
}

async function notYetRewebbed(sql: Sql, siteId: string, entries: SourceEntry[]): Promise<SourceEntry[]> {
  if (entries.length === 0) return [];
  const present = new Set((await findByPage(sql, siteId, entries)).map(({ page_id }) => page_id));
  return entries.filter(({ page_id }) => !present.has(page_id));
}

/** Spends up to `count` writes, and returns how many the site's quota allowed. */
async function spendWrites(sql: Sql, spend: Spend, siteId: string, count: number): Promise<number> {
  for (let spent = 0; spent < count; spent++) {
    try {
      await spend(sql, "writes", siteId);
    } catch (error) {
      if (error instanceof Problem && error.status === 429) return spent;
      throw error;
    }
  }
  return count;
}

/** A page that the site has by now is left as it is. */
async function insertEntries(tx: Transaction, siteId: string, inputs: RewebInput[]): Promise<number> {
  if (inputs.length === 0) return 0;
  const inserted = await insertRewebs(
    tx,
    inputs.map((input) => ({ siteId, input })),
  );
  return inserted.filter((reweb) => reweb !== undefined).length;
}

function toRewebInput(entry: SourceEntry): RewebInput {
  const { url, page_id, former_id, title, note, tags, via, via_url, post_url } = entry;
  return { url, page_id, former_id, fields: { title, note, tags, via, via_url, post_url } };
}
