import type { Dispatcher } from "undici";
import { overloaded, Problem, unavailable } from "../../../shared/contracts/problem.ts";
import { headerOf, pathOf, type RequestMeta, targetOf } from "../../../shared/http/handler.ts";
import { bodyBrokeOff, readBytes } from "../../../shared/http/input.ts";
import type { Log } from "../../../shared/service/log.ts";
import type { DataService } from "../../../shared/service/names.ts";
import type { Service } from "../../../shared/service/service.ts";
import { ExchangeFailure, exchange } from "./exchange.ts";
import { type Discovery, type Replica, trackReplicas } from "./replicas.ts";

const PASSED_ON = ["authorization", "content-type", "accept-encoding", "if-none-match", "if-modified-since"];

const MOST_IN_FLIGHT = 512;
const AVOID_MS = 1000;

/** How long a replica has to begin its answer. Verifying waits for a website, and an import is large. */
const PATIENCE_MS = { read: 5000, write: 20_000, bulk: 70_000 };

interface ProxyOptions {
  discovery?: Discovery;
  patienceMs?: typeof PATIENCE_MS;
}

/** A service in other processes, as the gateway sees it. */
export function proxyTo(service: DataService, origins: string[], log: Log, given: ProxyOptions = {}): Service {
  const { discovery, patienceMs = PATIENCE_MS } = given;
  const replicas = trackReplicas(origins, log, discovery);
  let inFlight = 0;

  function avoidAfter(failure: ExchangeFailure, replica: Replica, { requestId }: RequestMeta): void {
    if (replica.avoidUntil === undefined) {
      log.warn({ request_id: requestId, upstream: service, reason: failure.message }, "a replica failed");
    }
    replica.avoidUntil = performance.now() + AVOID_MS;
    replicas.lookAgain();
  }

  /** A read may go to one replica after another. A write moves on only if none of it was sent. */
  async function forward(request: Request, meta: RequestMeta): Promise<Response> {
    const { method } = request;
    const isRead = method === "GET" || method === "HEAD";
    const isBulk = !isRead && pathOf(request).startsWith("/api/imports");
    const isUpload = isBulk && method === "POST";
    const headers = headersOf(request, meta, isUpload);
    const small = isRead || isUpload ? null : await readBytes(request);
    const path = targetOf(request);
    const headersTimeout = patienceMs[isRead ? "read" : isBulk ? "bulk" : "write"];
    const tried: Replica[] = [];
    let refusal: Response | undefined;
    // One address can stand for many replicas, and the connection that failed may have led to just one of them.
    let secondChance: Replica | undefined;

    if (inFlight >= MOST_IN_FLIGHT) throw overloaded(service);
    for (let replica = replicas.pick(tried); replica; replica = replicas.pick(tried) ?? secondChance) {
      const isLastTry = tried.includes(replica);
      tried.push(replica);
      inFlight++;
      replica.inFlight++;
      try {
        const body = (isUpload ? lazily(request) : small) as Dispatcher.DispatchOptions["body"];
        const options = { method, path, headers, body, headersTimeout, reset: false };
        const { response, closing } = await exchange(replica.pool, options);
        if (closing || response.status === 503) replica.avoidUntil = performance.now() + AVOID_MS;
        if (!isRead || response.status !== 503) return response;
        refusal = response;
      } catch (error) {
        if (!(error instanceof ExchangeFailure)) throw error;
        if (error.cause instanceof Problem) throw error.cause;
        avoidAfter(error, replica, meta);
        if (error.sent && !isRead) throw outcomeUnknown(service);
        if (!isTimeout(error)) secondChance = replica;
      } finally {
        inFlight--;
        replica.inFlight--;
      }
      if (isLastTry) break;
    }
    if (refusal) return refusal;
    if (tried.length === 0) replicas.lookAgain();
    throw unavailable(`The ${service} service is out of reach.`);
  }

  // The gateway can serve whatever the state of any one service.
  return { handle: forward, ready: async () => true, stop: replicas.close };
}

function headersOf(request: Request, { requestId, client }: RequestMeta, withLength: boolean): string[] {
  const headers = ["x-request-id", requestId, "x-forwarded-for", client];
  for (const name of withLength ? [...PASSED_ON, "content-length"] : PASSED_ON) {
    const value = headerOf(request, name);
    if (value !== undefined) headers.push(name, value);
  }
  return headers;
}

/** Touches the body only once a connection is made, so that a failure to connect leaves it whole for the next. */
async function* lazily(request: Request): AsyncGenerator<Uint8Array> {
  try {
    if (request.body) yield* request.body.values({ preventCancel: true });
  } catch {
    throw bodyBrokeOff();
  }
}

function isTimeout({ cause }: ExchangeFailure): boolean {
  return String((cause as { code?: string }).code).endsWith("_TIMEOUT");
}

function outcomeUnknown(service: string): Problem {
  const detail = `The ${service} service broke off, so this change may or may not have been made. Check, or send it again.`;
  return new Problem(503, "outcome_unknown", detail, 1);
}
