import { type Database, openDatabase } from "../../shared/database/database.ts";
import { whileLeading } from "../../shared/database/leadership.ts";
import { createProjector } from "../../shared/events/projector.ts";
import { trackCacheBytes, trackCacheLookups } from "../../shared/service/metrics.ts";
import { createService, type Service, type ServiceOptions } from "../../shared/service/service.ts";
import { required } from "../../shared/service/settings.ts";
import { createFeedCache } from "./cache/cache.ts";
import { cacheControlFor } from "./cache/response.ts";
import { watchChanges } from "./cache/watcher.ts";
import { feedSchema } from "./migrations/schema.ts";
import { feedFromIngest } from "./projections/items.ts";
import { startIndexing } from "./projections/latest.ts";
import { startRerendering } from "./projections/rerender.ts";
import { followRetractions } from "./projections/retractions.ts";
import { feedFromIdentity } from "./projections/sites.ts";
import { feedFromStats } from "./projections/trending.ts";
import { createResponder } from "./responder.ts";
import { feedHandler } from "./routes.ts";

export function startFeed(options: ServiceOptions): Service {
  const { settings, bus, log } = options;
  const publicUrl = required(settings, "REWEB_PUBLIC_URL");
  const database = openDatabase(feedSchema, settings, { pipelining: true });
  const events = { sql: database.background, bus, log };
  const identity = createProjector(feedFromIdentity, events);
  const leader = whileLeading(database, log, () => [
    identity.follow(),
    createProjector(feedFromIngest, events).follow(),
    createProjector(feedFromStats, events).follow(),
    startIndexing(database.background, log),
    followRetractions(database.background, bus, log),
    startRerendering(database.background, publicUrl, log),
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
  const context = { sql, costly, pipeline, publicUrl, cacheControl, catchUpWithIdentity: identity.catchUp };
  const handler = feedHandler(createResponder(context, cache, watcher));
  return createService(options, staysReady(database), handler, [leader, watcher, ...metrics]);
}

/** Feed serves its cached copies while Postgres is down, so it must not be taken out of service then. */
function staysReady(database: Database): Database {
  let sawSchema = false;
  async function ready(): Promise<boolean> {
    if (!sawSchema && (await database.ready())) sawSchema = true;
    return sawSchema;
  }
  return { ...database, ready };
}
