import type { RewebEvent } from "../../../shared/contracts/events.ts";
import type { Transaction } from "../../../shared/database/connect.ts";
import { siteTopic, type Topic } from "../cache/topics.ts";

/**
 * The topics of moved sites that lose a reweb in these events. Until ingest has announced a reweb again, its row holds
 * the old address, so deleting it would change only the old name's topic.
 */
export async function movedSiteTopics(tx: Transaction, events: RewebEvent[]): Promise<Topic[]> {
  const siteIds = new Set(
    events.flatMap(({ type, data }) => (type === "reweb.ingest.item.deleted" ? data.site_id : [])),
  );
  if (siteIds.size === 0) return [];
  const moved = await tx`
    select name_digest from feed.sites where site_id = any (${[...siteIds]}::uuid[]) and former_name_digests is not null`;
  return moved.map(({ name_digest }) => siteTopic(name_digest));
}
