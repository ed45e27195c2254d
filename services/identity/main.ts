import { openDatabase } from "../../shared/database/database.ts";
import { whileLeading } from "../../shared/database/leadership.ts";
import { forgetLapsedQuotas, quotaSpender } from "../../shared/database/quotas.ts";
import { startCompaction, startSource } from "../../shared/events/source.ts";
import { apiHandler } from "../../shared/http/api.ts";
import { createFetcher } from "../../shared/outbound/fetcher.ts";
import { startLoop } from "../../shared/service/async/loop.ts";
import { createShare } from "../../shared/service/async/share.ts";
import { describeInstance } from "../../shared/service/instance.ts";
import type { Service, ServiceOptions } from "../../shared/service/service.ts";
import { createService } from "../../shared/service/service.ts";
import { required } from "../../shared/service/settings.ts";
import { followRoutes } from "./follows/routes.ts";
import { startFollowUpkeep } from "./follows/upkeep.ts";
import { deleteExpiredClaims } from "./joining/claims.ts";
import { mendFormerNames } from "./joining/name-release.ts";
import { joiningRoutes } from "./joining/routes.ts";
import { deleteExpiredPairings } from "./keys/pairings.ts";
import { keyRoutes } from "./keys/routes.ts";
import { identitySchema } from "./migrations/schema.ts";
import { createSiteQueue } from "./site-queue.ts";
import { foldProfiles } from "./sites/directory.ts";
import { siteRoutes } from "./sites/routes.ts";

export function startIdentity(options: ServiceOptions): Service {
  const { settings, bus, log } = options;
  const publicUrl = required(settings, "REWEB_PUBLIC_URL");
  const database = openDatabase(identitySchema, settings);
  const fetcher = createFetcher({ allow: settings.REWEB_FETCH_ALLOW, dnsServers: settings.REWEB_DNS_SERVERS });
  const events = { source: "identity", sql: database.background, bus, log } as const;
  const source = startSource(events);
  const leader = whileLeading(database, log, () => [
    startCompaction(events),
    startFollowUpkeep(database.background, log),
    startLoop({ name: "Folding profiles", log, everyMs: 500 }, () => foldProfiles(database.background)),
    startLoop({ name: "Upkeep", log, everyMs: 60_000 }, async () => {
      await deleteExpiredClaims(database.background);
      await deleteExpiredPairings(database.background);
      await mendFormerNames(database.background, publicUrl);
      await forgetLapsedQuotas(database.background, "identity");
    }),
  ]);
  const spend = quotaSpender("identity", settings);
  const costlyReads = createShare(2, "Too many searches and long lists of members are being read.");
  const instance = describeInstance(settings);
  const identity = {
    sql: database.sql,
    fetcher,
    spend,
    publicUrl,
    instance,
    costlyReads,
    writeQueue: createSiteQueue(),
    wakeRelay: source.wake,
  };
  const handle = apiHandler([
    ...joiningRoutes(identity),
    ...siteRoutes(identity),
    ...keyRoutes(identity),
    ...followRoutes(identity),
  ]);
  return createService(options, database, handle, [source, leader, { stop: fetcher.close }]);
}
