import type { RequestListener } from "node:http";
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { proxyTo } from "../../services/gateway/proxy/proxy.ts";
import { observed } from "../../shared/http/observe.ts";
import { listen } from "../../shared/http/server.ts";
import { readSettings } from "../../shared/service/settings.ts";
import { clientOf } from "./client.ts";
import { reservePorts } from "./ports.ts";
import { startWebsite, type Website } from "./website.ts";

// Each of these lasts for the current test.

/** Answers the paths that the proxy's tests ask for. */
export async function mockReplica(handle: RequestListener, host?: string, port?: number): Promise<Website> {
  const replica = await startWebsite(host, { port });
  for (const path of ["/feed/a", "/api/rewebs", "/api/imports", "/readyz"]) replica.serve(path, handle);
  onTestFinished(replica.close);
  return replica;
}

export async function unusedPort(): Promise<number> {
  const ports = await reservePorts();
  onTestFinished(ports.release);
  return ports.take();
}

type ProxyOptions = Parameters<typeof proxyTo>[3] & { env?: Record<string, string> };

/** The real server and proxy in front of one service's `origins`. */
export async function startProxy(origins: string[], { env, ...options }: ProxyOptions = {}) {
  const settings = readSettings({ PORT: "0", ...env });
  const logs: string[] = [];
  const log = pino({ level: "warn" }, { write: (line) => void logs.push(line) });
  const proxy = proxyTo("ingest", origins, log, options);
  const listener = await listen(settings);
  listener.attach({ ...proxy, handle: observed({ service: "gateway", settings, log }, proxy.handle) });
  onTestFinished(async () => {
    await proxy.stop();
    await listener.drain(0);
  });
  return { ...clientOf(listener.url), url: listener.url, logs };
}
