// A site's cached feed stands in during a rebuild, unless the site has edited or deleted a reweb since. These stamps say so.
import type { RewebEvent } from "../../../shared/contracts/events.ts";
import { type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import type { Bus } from "../../../shared/events/bus.ts";
import { createCatchUp } from "../../../shared/events/catch-up.ts";
import { type Projection, readCheckpoint } from "../../../shared/events/checkpoints.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { retractionTopic, type Topic, UNKNOWN_RETRACTIONS } from "../cache/topics.ts";
import { beginChanges, recordChanges } from "./changes.ts";

function retractionsIn(events: RewebEvent[]): Topic[] {
  return events.flatMap(({ type, data }) => {
    const retracts = type === "reweb.ingest.item.updated" || type === "reweb.ingest.item.deleted";
    if (retracts) return [retractionTopic(data.site_id)];
    return type.endsWith(".log.reset") ? [UNKNOWN_RETRACTIONS] : [];
  });
}

/** The topics to stamp for a batch of ingest's events. A rebuild replays old edits, which are no news. */
export async function newRetractions(tx: Transaction, events: RewebEvent[]): Promise<Topic[]> {
  const topics = retractionsIn(events);
  if (topics.length === 0) return topics;
  const rebuilding = await tx`select from feed.checkpoints where source = 'ingest' and rebuilding`;
  return rebuilding.length > 0 ? [] : topics;
}

async function stamp(tx: Transaction, topics: Topic[]): Promise<void> {
  if (topics.length === 0) return;
  await beginChanges(tx);
  await recordChanges(tx, topics);
}

const retractions: Projection = {
  service: "feed",
  source: "ingest",
  prepare: (events) => (tx) => stamp(tx, retractionsIn(events)),
  clear: async () => {},
};

/**
 * A rebuild reaches new events last. Meanwhile this reads on in ingest's log, from where it last saw the projector.
 * That is up to a second before the rebuild began, so a site that edited a reweb in that second may lose its copy too.
 */
export function followRetractions(sql: Sql, bus: Bus, log: Log): Loop {
  const fetchBatchAfter = createCatchUp(retractions, bus);
  let position: number | "unknown" | "given up" = "unknown";

  return startLoop({ name: "Following deletions during a rebuild", log, everyMs: 1000 }, async () => {
    const { sequence, rebuilding } = await readCheckpoint(sql, retractions);
    if (!rebuilding) position = sequence;
    if (!rebuilding || position === "given up") return false;
    const batch = position === "unknown" ? undefined : await fetchBatchAfter(position);
    await transaction(sql, batch?.commit ?? ((tx) => stamp(tx, [UNKNOWN_RETRACTIONS])));
    position = batch?.through ?? "given up";
    return batch?.more;
  });
}
