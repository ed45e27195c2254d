import { API } from "../../shared/contracts/api.ts";
import { asyncApiDocument } from "../../shared/contracts/event-docs.ts";
import { noRoute, otherMethod } from "../../shared/http/api.ts";
import { type Handler, pathOf } from "../../shared/http/handler.ts";
import { jsonText, preflight } from "../../shared/http/responses.ts";
import { DATA_SERVICES, type DataService } from "../../shared/service/names.ts";
import { createJoinLimit } from "./join-limit.ts";
import { openApiDocument } from "./openapi.ts";

type Upstreams = Record<DataService, Handler>;

/** `/api/rewebs` for `/api/rewebs/123`. */
function areaOf(path: string): string {
  return path.split("/", 3).join("/");
}

const ROUTES = DATA_SERVICES.flatMap((service) => Object.values(API[service]).map(({ path }) => ({ path, service })));

/** Services can share an area, as under `/api/sites`, so a whole path is looked up before its area. */
const SERVICE_BY_PATH = new Map([
  ...ROUTES.map(({ path, service }) => [areaOf(path), service] as const),
  ...ROUTES.map(({ path, service }) => [path, service] as const),
]);

export function isApiPath(path: string): boolean {
  return path.startsWith("/feed/") || path.startsWith("/api/");
}

/** Hands each request for `/feed` or `/api` to the service that answers it. */
export function apiRouter(upstreams: Upstreams, publicUrl: string, rateLimits: boolean): Handler {
  const countJoin = createJoinLimit();
  const describers = new Map<string, () => object>([
    ["/api/openapi.json", () => openApiDocument(publicUrl)],
    ["/api/asyncapi.json", asyncApiDocument],
  ]);
  const documents: Record<string, string> = {};

  return (request, meta) => {
    const path = pathOf(request);
    if (request.method === "OPTIONS") return preflight(request);
    if (path.startsWith("/feed/")) {
      meta.route = "/feed/*";
      return upstreams.feed(request, meta);
    }
    const describe = describers.get(path);
    if (describe) {
      meta.route = path;
      if (request.method !== "GET" && request.method !== "HEAD") return otherMethod(request, ["GET"]);
      documents[path] ??= JSON.stringify(describe());
      return jsonText(documents[path]);
    }
    const area = areaOf(path);
    const service = SERVICE_BY_PATH.get(path.replace(/\/$/, "")) ?? SERVICE_BY_PATH.get(area);
    if (!service) throw noRoute(request);
    meta.route = area;
    if (rateLimits && (area === "/api/register" || area === "/api/verify")) countJoin(meta.client);
    return upstreams[service](request, meta);
  };
}
