import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server } from "node:http";
import { type AddressInfo, Socket } from "node:net";
import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { Problem } from "../contracts/problem.ts";
import type { Service } from "../service/service.ts";
import { SettingError, type Settings } from "../service/settings.ts";
import { clientAddress } from "./client-address.ts";
import { pathOf } from "./handler.ts";
import { problemResponse } from "./responses.ts";
import { limitUnreadAnswers } from "./unread-answers.ts";
import { refuseUnreadable } from "./unreadable.ts";

interface Listener {
  url: string;
  /** Until this is called, requests get a 503. */
  attach(service: Service): void;
  /** Fails /readyz, keeps serving for `delayMs` so that load balancers notice, then finishes open requests and closes. */
  drain(delayMs: number): Promise<void>;
}

const DRAIN_TIMEOUT_MS = 25_000;
const DISCARD_TIMEOUT_MS = 10_000;

const STARTING: Pick<Service, "handle" | "ready"> = {
  handle: () => problemResponse(new Problem(503, "unavailable", "reweb is starting. Try again in a moment.", 1)),
  ready: async () => false,
};

/** Starts the HTTP server. This is the only code that uses the runtime's server, node:http, which Deno also has. */
export async function listen(settings: Settings): Promise<Listener> {
  const idPrefix = randomBytes(6).toString("hex");
  let requests = 0;
  let service = STARTING;
  let draining = false;
  const unreadAnswers = limitUnreadAnswers();

  function requestIdOf({ headers }: IncomingMessage): string {
    const given = headers["x-request-id"];
    return typeof given === "string" && /^[\w.:-]{1,128}$/.test(given) ? given : `${idPrefix}-${++requests}`;
  }

  async function readiness(): Promise<Response> {
    if (!draining && (await service.ready())) return new Response("ready\n");
    return problemResponse(new Problem(503, "not_ready", draining ? "Shutting down." : "Cannot serve yet.", 1));
  }

  const onRequest = getRequestListener(
    (request, bindings) => {
      const incoming = bindings.incoming as IncomingMessage;
      if (draining) bindings.outgoing.setHeader("connection", "close");
      const path = pathOf(request);
      if (path === "/healthz") return new Response("ok\n");
      if (path === "/readyz") return readiness();
      if (incoming.method !== "GET") bindings.outgoing.prependOnceListener("finish", () => discardUnreadBody(incoming));
      const requestId = requestIdOf(incoming);
      bindings.outgoing.setHeader("x-request-id", requestId);
      const forwardedFor = incoming.headers["x-forwarded-for"] as string | undefined;
      const client = clientAddress(incoming.socket.remoteAddress ?? "", forwardedFor, settings.REWEB_TRUSTED_PROXIES);
      unreadAnswers.track(incoming.socket, client);
      return service.handle(request, { requestId, client });
    },
    {
      hostname: "localhost",
      autoCleanupIncoming: false,
      errorHandler: () =>
        problemResponse(new Problem(400, "request_unreadable", "The request's address or Host header is malformed.")),
    },
  );

  const server = createServer(
    {
      // Room for a link of the largest size, percent-encoded in a query.
      maxHeaderSize: 64 * 1024,
      headersTimeout: 10_000,
      requestTimeout: 300_000,
      // A keep-alive timeout sets two timers for every request. `server.timeout` closes idle connections instead.
      keepAliveTimeout: 0,
      connectionsCheckingInterval: 1000,
    },
    onRequest,
  );
  server.on("clientError", refuseUnreadable);
  server.timeout = 75_000;
  server.maxConnections = 10_000;

  return {
    url: await bind(server, settings.HOST, settings.PORT, "PORT"),
    attach(started) {
      service = started;
    },
    async drain(delayMs) {
      draining = true;
      await sleep(delayMs);
      const sweep = setInterval(() => server.closeIdleConnections(), 100);
      const timeout = setTimeout(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
      await new Promise((resolve) => server.close(resolve));
      unreadAnswers.stop();
      clearInterval(sweep);
      clearTimeout(timeout);
    },
  };
}

/**
 * Reads and drops the rest of a refused body before the connection closes. Many clients read no answer until they
 * have sent everything, and would otherwise never see why they were refused.
 */
function discardUnreadBody(incoming: IncomingMessage): void {
  if (incoming.readableEnded || incoming.destroyed) return;
  const { socket } = incoming;
  const timeout = setTimeout(() => socket.destroy(), DISCARD_TIMEOUT_MS).unref();
  const discarded = finished(incoming)
    .catch(() => {})
    .then(() => clearTimeout(timeout));
  // Node calls destroySoon right after an answer with "Connection: close". Make it wait for the body.
  socket.destroySoon = () => void discarded.then(() => Socket.prototype.destroySoon.call(socket));
  incoming.removeAllListeners("data").resume();
}

/** Starts listening, and returns the server's origin as seen from this machine. */
export async function bind(server: Server, host: string, port: number, portSetting: string): Promise<string> {
  try {
    await once(server.listen({ port, host, backlog: 4096 }), "listening");
  } catch (error) {
    const reason = (error as { code?: string }).code === "EADDRINUSE" ? "it is in use" : (error as Error).message;
    throw new SettingError(`Cannot listen on ${host}, port ${port}: ${reason}. Set ${portSetting} or HOST to another.`);
  }
  return originOf(host, (server.address() as AddressInfo).port);
}

export function originOf(host: string, port: number): string {
  const reachable = host === "0.0.0.0" || host === "::" ? "localhost" : host.includes(":") ? `[${host}]` : host;
  return `http://${reachable}:${port}`;
}
