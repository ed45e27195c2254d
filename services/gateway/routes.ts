import { API } from "../../shared/contracts/api.ts";
import { asyncApiDocument } from "../../shared/contracts/event-docs.ts";
import { REPORT_LIMITS } from "../../shared/contracts/reports.ts";
import { noRoute, otherMethod } from "../../shared/http/api.ts";
import { type Handler, isRead, pathOf } from "../../shared/http/handler.ts";
import { jsonText, preflight } from "../../shared/http/responses.ts";
import { createRouter } from "../../shared/http/router.ts";
import { DATA_SERVICES, type DataService } from "../../shared/service/names.ts";
import { createClientLimit } from "./client-limit.ts";
import { openApiDocument } from "./openapi.ts";

const JOINING_PATHS = new Set(["/api/register", "/api/verify", "/api/pairings/preview", "/api/pairings/redeem"]);

interface RouterOptions {
  services: Record<DataService, { handle: Handler }>;
  publicUrl: string;
  rateLimits: boolean;
  api?: typeof API;
}

/** Hands each request of the API to the service that has its operation. `serves` is false for the website's paths. */
export function apiRouter({ services, publicUrl, rateLimits, api = API }: RouterOptions) {
  const routes = DATA_SERVICES.flatMap((service) =>
    Object.values(api[service]).map((operation) => ({ service, operation })),
  );
  const findRoute = createRouter(routes);
  const labels = new Set(routes.map(({ operation }) => labelOf(operation.path)));
  const countJoin = createClientLimit("register, verify or use a code");
  const countMatch = createClientLimit("match an OPML file");
  const countReport = createClientLimit("report", { times: REPORT_LIMITS.perClientPerHour, period: "an hour" });
  const documents = new Map([
    ["/api/openapi.json", jsonDocument(() => openApiDocument(publicUrl))],
    ["/api/asyncapi.json", jsonDocument(asyncApiDocument)],
  ]);

  function serves(request: Request): boolean {
    const path = pathOf(request);
    return path.startsWith("/feed/") || path.startsWith("/api/") || findRoute(request) !== undefined;
  }

  const handle: Handler = (request, meta) => {
    if (request.method === "OPTIONS") return preflight(request);
    const path = pathOf(request);

    // A site's name may contain slashes, so everything under /feed/ belongs to the feed service.
    if (path.startsWith("/feed/")) {
      meta.route = "/feed/*";
      return isRead(request) ? services.feed.handle(request, meta) : otherMethod(request, ["GET", "HEAD"]);
    }

    const document = documents.get(path);
    if (document) {
      meta.route = path;
      return isRead(request) ? document() : otherMethod(request, ["GET"]);
    }

    const match = findRoute(request);
    const label = labelOf(match?.path ?? path);
    if (labels.has(label)) meta.route = label;
    if (!match) throw noRoute(request);
    if (rateLimits && JOINING_PATHS.has(match.path)) countJoin(meta.client);
    if (rateLimits && match.path === "/api/sites/match") countMatch(meta.client);
    if (rateLimits && match.path === "/api/reports") countReport(meta.client);
    if (!match.route) return otherMethod(request, match.allowedMethods);
    return services[match.route.service].handle(request, meta);
  };

  return { serves, handle };
}

/** The gateway's logs and metrics name a route by its first two segments: `/api/rewebs` for `/api/rewebs/{id}`. */
function labelOf(path: string): string {
  return path.split("/", 3).join("/");
}

/** Builds the document when it is first asked for. */
function jsonDocument(build: () => object): () => Response {
  let text: string | undefined;
  return () => {
    text ??= JSON.stringify(build());
    return jsonText(text);
  };
}
