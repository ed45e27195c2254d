import type { Transaction } from "../../../shared/database/connect.ts";
import { EVERYTHING, type Topic } from "../cache/topics.ts";

export const CHANNEL = "reweb_feed_changes";

/** Held shared by every transaction that stamps a change, so whoever gets it alone knows that none is under way. */
export const STAMPING_LOCK = 0x72776562;

/** A notification holds 8,000 bytes. */
const TOPICS_PER_NOTIFICATION = 900;

/** Call it before anything is stamped with the time. */
export async function beginChanges(tx: Transaction): Promise<void> {
  await tx`select pg_advisory_xact_lock_shared(${STAMPING_LOCK})`;
}

/**
 * Stamps `topics` with the time, and tells every replica of them on commit. `pages` have their stamp in their own row.
 * A rebuild tells of EVERYTHING at its start and end only, which leaves replicas their earlier copies meanwhile.
 */
export async function recordChanges(tx: Transaction, topics: Topic[], pages: Topic[] = []): Promise<void> {
  const stamped = [...new Set(topics)].sort((a, b) => a - b);
  const told = [...stamped, ...pages].map((topic) => topic.toString(36));
  const payloads: string[] = [];
  while (told.length > 0) payloads.push(told.splice(0, TOPICS_PER_NOTIFICATION).join(" "));
  await tx`
    with stamped as (
      insert into feed.stamps select unnest(${stamped}::int[]), feed.this_second()
      on conflict (topic) do update set changed_at = excluded.changed_at where stamps.changed_at < excluded.changed_at
    )
    select pg_notify(${CHANNEL}, payload) from unnest(${payloads}::text[]) payload
    where ${topics.includes(EVERYTHING)} or not (select rebuilding from feed.checkpoints where source = 'ingest')`;
}

export async function changeEverything(tx: Transaction): Promise<void> {
  await beginChanges(tx);
  await recordChanges(tx, [EVERYTHING]);
}

export function topicsIn(payload: string): Topic[] {
  return payload.split(" ").map((topic) => Number.parseInt(topic, 36));
}
