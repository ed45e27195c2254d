import { serveMetrics } from "../../shared/http/metrics-server.ts";
import { listen, originOf } from "../../shared/http/server.ts";
import { createLog, type Log } from "../../shared/service/log.ts";
import type { DataService } from "../../shared/service/names.ts";
import type { Service, ServiceOptions } from "../../shared/service/service.ts";
import { required, type Settings } from "../../shared/service/settings.ts";
import { exitSoon, keepHeapSmall, untilStopSignal, warnOfUnknownSettings } from "./lifetime.ts";

const STARTERS: Record<DataService, () => Promise<(options: ServiceOptions) => Service>> = {
  identity: async () => (await import("../../services/identity/main.ts")).startIdentity,
  ingest: async () => (await import("../../services/ingest/main.ts")).startIngest,
  feed: async () => (await import("../../services/feed/main.ts")).startFeed,
  stats: async () => (await import("../../services/stats/main.ts")).startStats,
};

export async function serve(name: DataService | "gateway", settings: Settings): Promise<void> {
  const stopSignal = untilStopSignal();
  const log = createLog(settings.LOG_LEVEL).child({ service: name });
  warnOfUnknownSettings(log);
  keepHeapSmall();
  const service = await (name === "gateway" ? startProxy(settings, log) : startOnNats(name, settings, log));
  const metrics = await serveMetrics(settings);
  const listener = await listen(settings);
  listener.attach(service);
  log.info({ url: listener.url }, "listening");

  log.info({ signal: await stopSignal }, "draining");
  await listener.drain(settings.REWEB_DRAIN_DELAY_MS);
  await service.stop();
  await metrics.stop();
  exitSoon();
}

async function startOnNats(name: DataService, settings: Settings, log: Log): Promise<Service> {
  required(settings, "DATABASE_URL");
  const servers = required(settings, "NATS_URL");
  const [start, { createNatsBus }] = await Promise.all([STARTERS[name](), import("../../shared/events/nats/bus.ts")]);
  const bus = createNatsBus({ servers, name, replicas: settings.REWEB_STREAM_REPLICAS, log });
  const service = start({ settings, log, bus });
  return { ...service, stop: () => service.stop().then(bus.close) };
}

async function startProxy(settings: Settings, log: Log): Promise<Service> {
  const { proxyTo } = await import("../../services/gateway/proxy/proxy.ts");
  const { startGateway } = await import("../../services/gateway/main.ts");
  const REWEB_PUBLIC_URL = settings.REWEB_PUBLIC_URL ?? originOf(settings.HOST, settings.PORT);
  return startGateway(
    { settings: { ...settings, REWEB_PUBLIC_URL }, log },
    {
      identity: proxyTo("identity", required(settings, "REWEB_IDENTITY_URL"), log),
      ingest: proxyTo("ingest", required(settings, "REWEB_INGEST_URL"), log),
      feed: proxyTo("feed", required(settings, "REWEB_FEED_URL"), log),
      stats: proxyTo("stats", required(settings, "REWEB_STATS_URL"), log),
    },
  );
}
