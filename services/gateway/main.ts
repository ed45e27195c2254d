import { type Handler, pathOf } from "../../shared/http/handler.ts";
import { observed } from "../../shared/http/observe.ts";
import { describeInstance } from "../../shared/service/instance.ts";
import type { DataService } from "../../shared/service/names.ts";
import type { Service, ServiceOptions } from "../../shared/service/service.ts";
import { required } from "../../shared/service/settings.ts";
import { readAboutFile } from "./about-file.ts";
import { embedRoutes } from "./embeds/routes.ts";
import { apiRouter } from "./routes.ts";
import { website } from "./website/main.ts";

/** Each service has a lower limit of its own, so one slow service cannot use all of this. */
const MAX_IN_FLIGHT = 4096;

/** Each of `services` comes from `proxyTo`, or under `reweb start` from `inProcess`. */
export function startGateway(
  { settings, log }: Omit<ServiceOptions, "bus">,
  services: Record<DataService, Service>,
): Service {
  const publicUrl = required(settings, "REWEB_PUBLIC_URL");
  const api = apiRouter({ services, publicUrl, rateLimits: settings.REWEB_RATE_LIMITS === "on" });
  const aboutText = readAboutFile(settings.REWEB_ABOUT_FILE);
  const pages = website(api.handle, { publicUrl, instance: describeInstance(settings), aboutText }, log);
  const embeds = embedRoutes(api.handle, publicUrl);
  const handle: Handler = (request, meta) => {
    if (api.serves(request)) return api.handle(request, meta);
    return (embeds.get(pathOf(request)) ?? pages)(request, meta);
  };
  return {
    handle: observed({ service: "gateway", settings, log, maxInFlight: MAX_IN_FLIGHT }, handle),
    ready: async () => (await Promise.all(Object.values(services).map((service) => service.ready()))).every(Boolean),
    async stop() {
      await Promise.all(Object.values(services).map((service) => service.stop()));
    },
  };
}
