import { COSTLY_CONNECTIONS, openDatabase } from "../../shared/database/database.ts";
import { whileLeading } from "../../shared/database/leadership.ts";
import { createProjector } from "../../shared/events/projector.ts";
import { apiHandler } from "../../shared/http/api.ts";
import { votingRules } from "../../shared/links/voters.ts";
import { type Loop, startLoop } from "../../shared/service/async/loop.ts";
import { createShare } from "../../shared/service/async/share.ts";
import { trackCacheBytes, trackCacheLookups } from "../../shared/service/metrics.ts";
import { createService, type Service, type ServiceOptions } from "../../shared/service/service.ts";
import { required } from "../../shared/service/settings.ts";
import { createFeedCache } from "./cache/cache.ts";
import { cacheControlFor } from "./cache/response.ts";
import { watchChanges } from "./cache/watcher.ts";
import { startRankingDigests } from "./digests/network.ts";
import { discoveryRoutes } from "./discovery/routes.ts";
import { feedSchema } from "./migrations/schema.ts";
import { permalinkRoute } from "./permalinks.ts";
import { feedFollows } from "./projections/follows.ts";
import { feedFromIngest } from "./projections/items.ts";
import { startIndexing } from "./projections/latest.ts";
import { rendererName, startRerendering } from "./projections/rerender.ts";
import { followRetractions } from "./projections/retractions.ts";
import { startFeedRecount } from "./projections/sharers.ts";
import { feedFromIdentity } from "./projections/sites.ts";
import { feedFromStats } from "./projections/trending.ts";
import { staysReady } from "./readiness.ts";
import { createResponder } from "./responder.ts";
import { feedHandler } from "./routes.ts";

export function startFeed(options: ServiceOptions): Service {
  const { settings, bus, log } = options;
  const publicUrl = required(settings, "REWEB_PUBLIC_URL");
  const hubUrl = settings.REWEB_WEBSUB_HUB;
  const instanceName = settings.REWEB_NAME;
  const database = openDatabase(feedSchema, settings, { pipelining: true });
  const voting = votingRules(settings.REWEB_SHARED_HOSTS);
  const events = { sql: database.background, bus, log };
  const follows = createProjector(feedFollows, events);
  let followsLoop: Loop | undefined;
  const identity = createProjector(feedFromIdentity, { ...events, onApplied: () => followsLoop?.wake() });
  const ingest = createProjector(feedFromIngest, events);

  /** Follows are read from identity's log whenever its events arrive, so they need no NATS consumer of their own. */
  function projectFollows(): Loop {
    followsLoop = startLoop({ name: "Projecting follows", log, everyMs: 1000, restMs: 15 }, follows.catchUp);
    return followsLoop;
  }

  const leader = whileLeading(database, log, () => [
    identity.follow(),
    projectFollows(),
    ingest.follow(),
    startRankingDigests(database.background, log, voting),
    createProjector(feedFromStats, events).follow(),
    startIndexing(database.background, log),
    followRetractions(database.background, bus, log),
    startFeedRecount(database.background, log),
    startRerendering(database.background, rendererName({ publicUrl, hubUrl, instanceName }), log),
  ]);

  const watcher = watchChanges(database.url, log);
  const cache = createFeedCache(settings.REWEB_FEED_CACHE_MB, watcher, log);
  const metrics = [
    trackCacheBytes(() => [[{}, cache.stats().bytes]]),
    trackCacheLookups(() => [
      [{ result: "hit" }, cache.stats().hits],
      [{ result: "miss" }, cache.stats().misses],
    ]),
  ].map((stop) => ({ stop }));

  const { sql, costly, pipeline } = database;
  const cacheControl = cacheControlFor(settings.REWEB_FEED_MAX_AGE);
  const costlyShare = createShare(COSTLY_CONNECTIONS, "Too many costly feeds and searches are being asked for.");
  const context = {
    sql,
    costly,
    costlyShare,
    pipeline,
    publicUrl,
    cacheControl,
    hubUrl,
    instanceName,
    voting,
    catchUpWithIdentity: identity.catchUp,
  };
  const api = apiHandler([
    permalinkRoute({ ...context, catchUpWithIngest: ingest.catchUp }),
    ...discoveryRoutes(context),
  ]);
  const handler = feedHandler(createResponder(context, cache, watcher), api);
  return createService(options, staysReady(database), handler, [leader, watcher, ...metrics]);
}
