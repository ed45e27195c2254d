import type { Transaction } from "../../../shared/database/connect.ts";

function currentGeneration(tx: Transaction) {
  return tx`(select generation from ingest.checkpoints where source = 'identity')`;
}

/**
 * Deletes the sources of a site that was verified again, since they may be a thief's or the last owner's.
 * Their jobs end when they next come due. A move is a site.updated, and keeps them.
 *
 * A rebuild or a restore replays old events under a new generation, and then only the event's time counts. Otherwise
 * time does not count, since a revoked key still works here between the event and its arrival.
 */
export async function deleteSourcesOnVerification(tx: Transaction, siteId: string, time: string): Promise<void> {
  // The lock waits for a source that is being connected.
  const known = await tx`select from ingest.sites where site_id = ${siteId} for no key update`;
  if (known.length === 0) return;

  await tx`
    delete from ingest.sources
    where site_id = ${siteId}
      and (identity_generation = ${currentGeneration(tx)} or created_at < ${time}::text::timestamptz)`;
}

/** Call it once identity's events have been replayed: from now on, each one is news. */
export async function noteReplayEnded(tx: Transaction): Promise<void> {
  await tx`update ingest.sources set identity_generation = ${currentGeneration(tx)}`;
}
