import { type Handler, pathOf } from "../../shared/http/handler.ts";
import { observed } from "../../shared/http/observe.ts";
import type { DataService } from "../../shared/service/names.ts";
import type { Service, ServiceOptions } from "../../shared/service/service.ts";
import { required } from "../../shared/service/settings.ts";
import { apiRouter, isApiPath } from "./routes.ts";
import { website } from "./website/main.ts";

/** Each service behind the gateway bounds its own share, so that one slow service cannot use all of this. */
const MOST_IN_FLIGHT = 4096;

/** `behind` are proxies to other processes, or under `reweb start` the services themselves. */
export function startGateway(
  { settings, log }: Omit<ServiceOptions, "bus">,
  behind: Record<DataService, Service>,
): Service {
  const publicUrl = required(settings, "REWEB_PUBLIC_URL");
  const { identity, ingest, feed, stats } = behind;
  const upstreams = { identity: identity.handle, ingest: ingest.handle, feed: feed.handle, stats: stats.handle };
  const api = apiRouter(upstreams, publicUrl, settings.REWEB_RATE_LIMITS === "on");
  const pages = website(api, publicUrl, log);
  const handle: Handler = (request, meta) => (isApiPath(pathOf(request)) ? api : pages)(request, meta);
  return {
    handle: observed({ service: "gateway", settings, log, mostInFlight: MOST_IN_FLIGHT }, handle),
    ready: async () => (await Promise.all(Object.values(behind).map((service) => service.ready()))).every(Boolean),
    async stop() {
      await Promise.all(Object.values(behind).map((service) => service.stop()));
    },
  };
}
