import { expect, it } from "vitest";
import { API } from "../../shared/contracts/api.ts";
import type { Operation } from "../../shared/contracts/operation.ts";
import { apiHandler, route } from "../../shared/http/api.ts";
import type { RequestMeta } from "../../shared/http/handler.ts";
import { DATA_SERVICES, type DataService } from "../../shared/service/names.ts";
import { apiRouter } from "./routes.ts";

const at = (method: Operation["method"], path: string): Operation => ({ method, path, summary: "", answers: {} });

const SHARED_PATHS = {
  identity: { one: at("get", "/api/x/{name}"), list: at("get", "/api/x") },
  ingest: { add: at("post", "/api/x"), remove: at("delete", "/api/x/{id}") },
  stats: { top: at("get", "/api/x/top"), part: at("get", "/api/x/{name}/parts/{part}") },
  feed: { home: at("get", "/api/x/home.xml"), outside: at("get", "/lists/{name}") },
};

/** A gateway whose services answer with their name and the path's parameters. */
function gatewayFor(api: typeof API, rateLimits = false) {
  const stub = (service: DataService) => ({
    handle: apiHandler(
      Object.values(api[service]).map((operation) =>
        route(
          operation,
          ({ id, param }) => new Response([service, id, param("name"), param("part")].filter(Boolean).join(" ")),
        ),
      ),
    ),
  });
  const services = { identity: stub("identity"), ingest: stub("ingest"), stats: stub("stats"), feed: stub("feed") };
  const { serves, handle } = apiRouter({ services, api, publicUrl: "https://reweb.example", rateLimits });
  return async (method: string, path: string, meta: RequestMeta = { requestId: "1", client: "::1" }) => {
    const request = new Request(`http://localhost${path}`, { method });
    return serves(request) ? handle(request, meta) : new Response("website");
  };
}

const send = gatewayFor(SHARED_PATHS);

it.each([
  ["GET", "/api/x", "identity"],
  ["GET", "/api/x/?q=a/b", "identity"],
  ["POST", "/api/x", "ingest"],
  ["GET", "/api/x/top", "stats"],
  ["GET", "/api/x/topmost", "identity topmost"],
  ["DELETE", "/api/x/7/", "ingest 7"],
  ["GET", "/api/x/caf%C3%A9%2F%2541/parts/%zz", "stats café/%41 %zz"],
  ["GET", "/api/x/home.xml", "feed"],
  ["GET", "/api/x/home-xml", "identity home-xml"],
  ["GET", "/lists/a", "feed a"],
  ["GET", "/lists", "website"],
])("sends %s %s to %s", async (method, path, text) => {
  expect(await (await send(method, path)).text()).toBe(text);
});

it("names every service's methods in a 405, and has no route for a longer path", async () => {
  const { status, headers } = await send("PUT", "/api/x/7");
  expect([status, headers.get("allow")]).toEqual([405, "GET, DELETE"]);
  await expect(send("GET", "/api/x/7/8")).rejects.toMatchObject({ status: 404, code: "route_unknown" });
});

it.each([
  ["/api/x/7", "/api/x"],
  ["/api/x/7/8", "/api/x"],
  ["/api/unknown", undefined],
  ["/lists/a", "/lists/{name}"],
  ["/feed/a.example/b", "/feed/*"],
])("labels %s as %s", async (path, label) => {
  const meta: RequestMeta = { requestId: "1", client: "::1" };
  await send("PUT", path, meta).catch(() => {});
  expect(meta.route).toBe(label);
});

it("sends every real operation to its own service", async () => {
  const sendReal = gatewayFor(API);
  for (const service of DATA_SERVICES) {
    for (const { method, path } of Object.values(API[service])) {
      const response = await sendReal(method.toUpperCase(), path.replace(/\{\w+\}/g, "1"));
      expect((await response.text()).split(" ")[0], `${method} ${path}`).toBe(service);
    }
  }
});

it("takes 20 reports an hour from each client", async () => {
  const limited = gatewayFor(API, true);
  const reportFrom = (client: string) => limited("POST", "/api/reports", { requestId: "1", client });
  for (let sent = 0; sent < 20; sent++) await reportFrom("192.0.2.1");

  await expect(reportFrom("192.0.2.1")).rejects.toMatchObject({
    status: 429,
    message: expect.stringContaining("an hour"),
  });
  expect(await (await reportFrom("192.0.2.2")).text()).toBe("ingest");
});
