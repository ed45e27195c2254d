import { pino } from "pino";
import { describe, expect, it, onTestFinished } from "vitest";
import { LIMITS } from "../../shared/contracts/limits.ts";
import { json } from "../../shared/http/responses.ts";
import { listen } from "../../shared/http/server.ts";
import type { Service } from "../../shared/service/service.ts";
import { readSettings } from "../../shared/service/settings.ts";
import { expectProblem } from "../../test/support/problems.ts";
import { rawRequest } from "../../test/support/raw-request.ts";
import { inProcess } from "./forwarding.ts";
import { startGateway } from "./main.ts";
import { proxyTo } from "./proxy/proxy.ts";

const settings = readSettings({ PORT: "0", REWEB_PUBLIC_URL: "https://reweb.example" });
const log = pino({ level: "silent" });

const echo: Service = {
  async handle(request) {
    const { host: _host, connection: _connection, ...headers } = Object.fromEntries(request.headers);
    return json({ headers, bytes: request.body ? (await request.arrayBuffer()).byteLength : 0 });
  },
  ready: async () => true,
  stop: async () => {},
};

async function serve(service: Service): Promise<string> {
  const listener = await listen(settings);
  listener.attach(service);
  onTestFinished(() => service.stop().then(() => listener.drain(0)));
  return listener.url;
}

describe.each([
  ["in the gateway's process", async () => inProcess(echo)],
  ["behind the proxy", async () => proxyTo("ingest", [await serve(echo)], log)],
])("a service %s", (_mode, connect) => {
  async function send(request: Parameters<typeof rawRequest>[1]) {
    const service = await connect();
    const services = { identity: echo, stats: echo, ingest: service, feed: service };
    return rawRequest(await serve(startGateway({ settings, log }, services)), request);
  }

  it.each(["/feed/a", "/api/rewebs"])("sees only the forwarded headers of GET %s", async (path) => {
    const kept = { authorization: "Bearer k", "if-none-match": '"1"', "x-request-id": "trace-1" };
    const headers = { ...kept, cookie: "key=secret", "user-agent": "a", "x-forwarded-for": "203.0.113.9" };
    const { body } = await send({ method: "GET", path, headers });
    expect(body.headers).toEqual({ ...kept, "x-forwarded-for": "127.0.0.1" });
  });

  it("gets a chunked body whole, with its length", async () => {
    const { body } = await send({ method: "POST", path: "/api/rewebs", chunks: ["ab", "c"] });
    expect(body).toMatchObject({ bytes: 3, headers: { "content-length": "3" } });
  });

  const chunks = [new Uint8Array(LIMITS.bodyBytes + 1)];

  it("is spared a body over the limit", async () => {
    expectProblem(await send({ method: "POST", path: "/api/rewebs", chunks }), 413, "too_large");
  });

  it.each(["/api/imports", "/api/imports/", "/api/comments"])("sets its own limit on an upload to %s", async (path) => {
    expect((await send({ method: "POST", path, chunks })).body.bytes).toBe(LIMITS.bodyBytes + 1);
  });
});
