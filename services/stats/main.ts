import { openDatabase } from "../../shared/database/database.ts";
import { whileLeading } from "../../shared/database/leadership.ts";
import { createProjector } from "../../shared/events/projector.ts";
import { startSource } from "../../shared/events/source.ts";
import { apiHandler } from "../../shared/http/api.ts";
import { votingRules } from "../../shared/links/voters.ts";
import { startLoop } from "../../shared/service/async/loop.ts";
import type { Service, ServiceOptions } from "../../shared/service/service.ts";
import { createService } from "../../shared/service/service.ts";
import { repeatHidden } from "./hiding.ts";
import { statsSchema } from "./migrations/schema.ts";
import { countingBy } from "./projections/counts.ts";
import { startStatsRecount } from "./projections/recount.ts";
import { revoteSome } from "./projections/revote.ts";
import { statsRoutes } from "./routes.ts";
import { dropSupersededLists } from "./superseded-lists.ts";
import { tick } from "./trending.ts";

/** Well within the streams' window for duplicates, so that a recent list is not stored twice. */
const DROP_LISTS_MS = 15_000;

export function startStats(options: ServiceOptions): Service {
  const { settings, bus, log } = options;
  const database = openDatabase(statsSchema, settings);
  const events = { source: "stats", sql: database.background, bus, log } as const;
  const source = startSource(events);
  const rules = votingRules(settings.REWEB_SHARED_HOSTS);
  const leader = whileLeading(database, log, () => [
    createProjector(countingBy(rules), events).follow(),
    startLoop({ name: "Applying the rules of voting", log, everyMs: 1000 }, () =>
      revoteSome(database.background, bus, rules),
    ),
    startStatsRecount(database.background, log),
    startLoop({ name: "Trending", log, everyMs: 200 }, () => tick(database.background, source.wake)),
    startLoop({ name: "Repeating the hidden domains", log, everyMs: 60_000 }, () => repeatHidden(database.background)),
    startLoop({ name: "Dropping superseded lists", log, everyMs: DROP_LISTS_MS, retryMs: DROP_LISTS_MS }, () =>
      dropSupersededLists(database.background, bus),
    ),
  ]);
  return createService(options, database, apiHandler(statsRoutes(database.sql)), [source, leader]);
}
