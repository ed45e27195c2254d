import type { Profile } from "../../../shared/contracts/records.ts";
import type { Transaction } from "../../../shared/database/connect.ts";
import { siteName } from "../../../shared/links/site.ts";

function currentGeneration(tx: Transaction) {
  return tx`(select generation from ingest.checkpoints where source = 'identity')`;
}

/**
 * Deletes the sources of a site that was verified again, since they may be a thief's or the last owner's. Call it
 * before the site's new address is saved. Their jobs end when they next come due.
 *
 * A rebuild or a restore replays old events under a new generation, and then only the event's time counts. Otherwise
 * time does not count, since a revoked key still works here between the event and its arrival.
 */
export async function deleteSourcesOnVerification(tx: Transaction, site: Profile, time: string): Promise<void> {
  // The lock waits for a source that is being connected.
  const [before] = await tx`select site_url from ingest.sites where site_id = ${site.site_id} for no key update`;
  const hasMoved = before?.site_url && siteName(before.site_url) !== siteName(site.site_url);
  if (!before || hasMoved) return;

  await tx`
    delete from ingest.sources
    where site_id = ${site.site_id}
      and (identity_generation = ${currentGeneration(tx)} or created_at < ${time}::text::timestamptz)`;
}

/** Call it once identity's events have been replayed: from now on, each one is news. */
export async function noteReplayEnded(tx: Transaction): Promise<void> {
  await tx`update ingest.sources set identity_generation = ${currentGeneration(tx)}`;
}
