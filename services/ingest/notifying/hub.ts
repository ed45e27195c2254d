import { FEED_TYPES } from "../../../shared/contracts/feed.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { type JobHandler, startWorker } from "../../../shared/jobs/worker.ts";
import { feedUrl } from "../../../shared/links/site.ts";
import type { Fetcher } from "../../../shared/outbound/fetcher.ts";
import { startLoop } from "../../../shared/service/async/loop.ts";
import type { Stoppable } from "../../../shared/service/async/stoppable.ts";
import type { Log } from "../../../shared/service/log.ts";
import { notifications } from "../../../shared/service/metrics.ts";
import { DeliveryFailure, succeeded } from "./delivery.ts";
import { ensureHubCursor, HUB_PING, queueHubPings } from "./hub-queue.ts";

interface HubOptions {
  sql: Sql;
  fetcher: Fetcher;
  log: Log;
  publicUrl: string;
  hubUrl: string;
  /** How long a shared cache may go on giving the hub an earlier copy of a feed. */
  cacheSeconds: number;
}

/** A cache can take its copy between a write and the moment when feed shows it. */
const FEED_LAG_SECONDS = 2;

/** Tells the WebSub hub of changed site feeds. Only the leader calls it. */
export function startTellingHub(options: HubOptions): Stoppable[] {
  const { sql, log, cacheSeconds } = options;
  const worker = startWorker(sql, log, HUB_PING, pingHandler(options));
  const ageSeconds = cacheSeconds > 0 ? cacheSeconds + FEED_LAG_SECONDS : 0;
  let hasCursor = false;

  const follower = startLoop({ name: "Finding changed feeds for the hub", log, everyMs: 500, restMs: 50 }, async () => {
    if (!hasCursor) await ensureHubCursor(sql);
    hasCursor = true;

    if ((await queueHubPings(sql, ageSeconds)) === 0) return;
    worker.wake();
    follower.wake();
  });
  return [follower, worker];
}

function pingHandler({ sql, fetcher, log, publicUrl, hubUrl }: HubOptions): JobHandler {
  return async ({ site_id }, signal) => {
    const [site] = await sql`
      select site_url, exists (select from ingest.pending_events where lane = site_id) as is_in_bulk_work
      from ingest.sites where site_id = ${site_id} and not banned`;
    if (!site) return { status: "done" };
    if (site.is_in_bulk_work) return { status: "repeat", inSeconds: 2 };

    try {
      for (const topic of topicsOf(feedUrl(publicUrl, site.site_url))) {
        const form = new URLSearchParams({ "hub.mode": "publish", "hub.url": topic });
        await succeeded(fetcher.post(hubUrl, form, { signal }));
      }
    } catch (error) {
      if (!(error instanceof DeliveryFailure) || signal.aborted) throw error;
      notifications.inc({ kind: "websub", outcome: "failed" });
      log.warn({ site_id, reason: error.message }, "the WebSub hub could not be told");
      return error.outcome;
    }
    notifications.inc({ kind: "websub", outcome: "sent" });
    return { status: "done" };
  };
}

/** Each format has its own `self` address, and so is a topic of its own. */
function topicsOf(feed: string): string[] {
  return Object.keys(FEED_TYPES).map((format) => (format === "rss" ? feed : `${feed}?format=${format}`));
}
