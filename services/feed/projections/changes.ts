import type { Transaction } from "../../../shared/database/connect.ts";
import { EVERYTHING, type Topic } from "../cache/topics.ts";

export const CHANNEL = "reweb_feed_changes";

/** Transactions that stamp a change hold this lock shared. Getting it exclusively proves that none is running. */
export const STAMPING_LOCK = 0x72776562;

/** Postgres limits a notification to 8,000 bytes. */
const TOPICS_PER_NOTIFICATION = 900;

/** Takes the stamping lock. Call it before writing any `changed_at`. */
export async function beginChanges(tx: Transaction): Promise<void> {
  await tx`select pg_advisory_xact_lock_shared(${STAMPING_LOCK})`;
}

/**
 * Stamps `topics` with the time, for Last-Modified, and notifies every replica on commit. `pages` are only notified,
 * because their stamps are in feed.pages.
 */
export async function recordChanges(tx: Transaction, topics: Topic[], pages: Topic[] = []): Promise<void> {
  const stamped = [...new Set(topics)].sort((a, b) => a - b);
  const notified = [...stamped, ...pages].map((topic) => topic.toString(36));
  const payloads: string[] = [];
  while (notified.length > 0) payloads.push(notified.splice(0, TOPICS_PER_NOTIFICATION).join(" "));
  await tx`
    with stamped as (
      insert into feed.stamps (topic, changed_at) select unnest(${stamped}::int[]), feed.this_second()
      on conflict (topic) do update set changed_at = excluded.changed_at where stamps.changed_at < excluded.changed_at
    )
    select pg_notify(${CHANNEL}, payload) from unnest(${payloads}::text[]) payload`;
}

export async function changeEverything(tx: Transaction): Promise<void> {
  await beginChanges(tx);
  await recordChanges(tx, [EVERYTHING]);
}

export function topicsIn(payload: string): Topic[] {
  return payload.split(" ").map((topic) => Number.parseInt(topic, 36));
}
