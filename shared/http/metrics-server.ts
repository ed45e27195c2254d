import { createServer } from "node:http";
import { collectDefaultMetrics, register } from "prom-client";
import type { Stoppable } from "../service/async/stoppable.ts";
import type { Settings } from "../service/settings.ts";
import { bind } from "./server.ts";

export async function serveMetrics({ HOST, REWEB_METRICS_PORT }: Settings): Promise<Stoppable> {
  if (REWEB_METRICS_PORT === undefined) return { stop() {} };
  collectDefaultMetrics();
  const server = createServer(async (request, response) => {
    if (request.url?.split("?")[0] !== "/metrics") return response.writeHead(404).end("The metrics are at /metrics.\n");
    try {
      const metrics = await register.metrics();
      response.writeHead(200, { "content-type": register.contentType }).end(metrics);
    } catch (error) {
      response.writeHead(503).end(`${error}\n`);
    }
  });
  await bind(server, HOST, REWEB_METRICS_PORT, "REWEB_METRICS_PORT");
  return { stop: () => server.close().closeAllConnections() };
}
