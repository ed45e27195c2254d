import { startFeed } from "../../services/feed/main.ts";
import { inProcess } from "../../services/gateway/forwarding.ts";
import { startGateway } from "../../services/gateway/main.ts";
import { startIdentity } from "../../services/identity/main.ts";
import { startIngest } from "../../services/ingest/main.ts";
import { startStats } from "../../services/stats/main.ts";
import { roleOf } from "../../shared/database/migrate.ts";
import type { Bus } from "../../shared/events/bus.ts";
import { createLocalBus } from "../../shared/events/local-bus.ts";
import { createNatsBus } from "../../shared/events/nats/bus.ts";
import type { Log } from "../../shared/service/log.ts";
import type { DataService } from "../../shared/service/names.ts";
import type { Service, ServiceOptions } from "../../shared/service/service.ts";
import { required, type Settings } from "../../shared/service/settings.ts";

export function createBus({ NATS_URL: servers, REWEB_STREAM_REPLICAS: replicas }: Settings, log: Log): Bus {
  return servers ? createNatsBus({ servers, name: "start", replicas, log }) : createLocalBus();
}

/**
 * The five services in one process, with the gateway calling the others directly. With `ownRoles`, DATABASE_URL is a
 * superuser's, and each service's sessions take that service's role.
 */
export function startSingleProcess(
  settings: Settings,
  log: Log,
  ownRoles: boolean,
  bus = createBus(settings, log),
): Service {
  function optionsFor(service: DataService): ServiceOptions {
    const DATABASE_URL = required(settings, "DATABASE_URL") + (ownRoles ? `?role=${roleOf(service)}` : "");
    return { settings: { ...settings, DATABASE_URL }, log: log.child({ service }), bus };
  }

  const gateway = startGateway(
    { settings, log: log.child({ service: "gateway" }) },
    {
      identity: inProcess(startIdentity(optionsFor("identity"))),
      ingest: inProcess(startIngest(optionsFor("ingest"))),
      feed: inProcess(startFeed(optionsFor("feed"))),
      stats: inProcess(startStats(optionsFor("stats"))),
    },
  );
  return { ...gateway, stop: () => gateway.stop().then(bus.close) };
}
