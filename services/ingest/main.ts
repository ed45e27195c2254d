import { openDatabase } from "../../shared/database/database.ts";
import { whileLeading } from "../../shared/database/leadership.ts";
import { forgetLapsedQuotas, quotaSpender, writeCounter } from "../../shared/database/quotas.ts";
import { createProjector } from "../../shared/events/projector.ts";
import { startCompaction, startSource } from "../../shared/events/source.ts";
import { apiHandler } from "../../shared/http/api.ts";
import { votingRules } from "../../shared/links/voters.ts";
import { createFetcher } from "../../shared/outbound/fetcher.ts";
import { type Loop, startLoop } from "../../shared/service/async/loop.ts";
import type { Service, ServiceOptions } from "../../shared/service/service.ts";
import { createService } from "../../shared/service/service.ts";
import { createAuth } from "./auth.ts";
import { createBulk } from "./bulk/bulk.ts";
import { recordProgress } from "./bulk/progress.ts";
import { exportRoute } from "./exports/routes.ts";
import { importRoutes } from "./imports/routes.ts";
import { deleteExpiredPreviews } from "./imports/store.ts";
import { ingestSchema } from "./migrations/schema.ts";
import { closeReportsOfDeleted } from "./moderation/reports.ts";
import { reportRoute } from "./moderation/routes.ts";
import { createNotifying } from "./notifying/notifying.ts";
import { adoptLegacyFetches } from "./pages/fetch-queue.ts";
import { startRekeying } from "./pages/rekeying.ts";
import { shortenerCheck } from "./pages/shorteners.ts";
import { startPageWorkers } from "./pages/workers.ts";
import { ingestFromIdentity } from "./projections/sites.ts";
import { commentRoute } from "./protocols/comment-api.ts";
import { linkdingRoute } from "./protocols/linkding.ts";
import { createCostlyRead } from "./rewebs/costly-reads.ts";
import { createPacing, unpaced } from "./rewebs/pacing.ts";
import { rewebRoutes } from "./rewebs/routes.ts";
import { createWriter } from "./rewebs/writer.ts";
import { createChecker } from "./sources/check.ts";
import { createFeedReader } from "./sources/feed-reader.ts";
import { sourceRoutes } from "./sources/routes.ts";
import { startSourceWorker } from "./sources/worker.ts";
import { tagRoutes } from "./tags/routes.ts";
import { trackTotals } from "./totals.ts";

export function startIngest(options: ServiceOptions): Service {
  const { settings, bus, log } = options;
  const database = openDatabase(ingestSchema, settings);
  const { sql, background } = database;
  const fetcher = createFetcher({ allow: settings.REWEB_FETCH_ALLOW, dnsServers: settings.REWEB_DNS_SERVERS });
  const events = { source: "ingest", sql: background, bus, log } as const;
  const source = startSource({ ...events, onProgress: (progress) => recordProgress(background, progress) });
  const bulk = createBulk(database, log, source.wake);
  const identityProjector = createProjector(ingestFromIdentity, { ...events, onApplied: bulk.wake });
  const notifying = createNotifying(options, database, fetcher);
  const spend = quotaSpender("ingest", settings);
  const voting = votingRules(settings.REWEB_SHARED_HOSTS);
  const feedReader = createFeedReader(fetcher, voting);
  const checkSource = createChecker(sql, feedReader, spend, source.wake);
  let fetchWorker: Loop | undefined;

  const leader = whileLeading(database, log, () => {
    const web = { fetcher, isShortener: shortenerCheck(settings.REWEB_SHORTENERS), voting };
    fetchWorker = startPageWorkers(database, log, web, { onEmitted: source.wake, onQueued: bulk.wake });
    const adoption = startLoop({ name: "Adopting legacy fetches", log, everyMs: 2000 }, () =>
      adoptLegacyFetches(background),
    );
    const upkeep = startLoop({ name: "Upkeep", log, everyMs: 60_000 }, async () => {
      await forgetLapsedQuotas(background, "ingest");
      await deleteExpiredPreviews(background);
      await closeReportsOfDeleted(background);
    });
    return [
      identityProjector.follow(),
      bulk.lead(),
      notifying.lead(),
      startRekeying(background, log, bulk.wake),
      fetchWorker,
      adoption,
      startSourceWorker(sql, log, checkSource),
      startCompaction(events),
      upkeep,
      trackTotals(background),
    ];
  });

  const auth = createAuth(sql, { spend, countWrites: writeCounter("ingest", settings) }, identityProjector.catchUp);
  function afterWrite(mayNeedFetch: boolean): void {
    source.wake();
    if (mayNeedFetch) fetchWorker?.wake();
  }
  const writer = createWriter(sql, afterWrite, settings.REWEB_RATE_LIMITS === "off" ? unpaced : createPacing());
  const costlyRead = createCostlyRead(database);
  const handle = apiHandler([
    ...rewebRoutes(sql, auth, writer, costlyRead),
    ...tagRoutes(auth, costlyRead, bulk, spend),
    notifying.route(auth),
    commentRoute(auth, writer),
    linkdingRoute(auth, writer),
    ...importRoutes(sql, auth, spend, bulk, voting),
    ...sourceRoutes(sql, auth, feedReader, checkSource),
    exportRoute(sql, auth),
    reportRoute(sql, log),
  ]);
  return createService(options, database, handle, [
    source,
    { stop: () => Promise.resolve(leader.stop()).then(fetcher.close) },
  ]);
}
