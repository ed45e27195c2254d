import type { Dispatcher } from "undici";
import { BUSY_SECONDS, overloaded, Problem, unavailable } from "../../../shared/contracts/problem.ts";
import { isRead, pathOf, type RequestMeta, targetOf } from "../../../shared/http/handler.ts";
import { MAX_IN_FLIGHT } from "../../../shared/http/observe.ts";
import type { Log } from "../../../shared/service/log.ts";
import type { DataService } from "../../../shared/service/names.ts";
import type { Service } from "../../../shared/service/service.ts";
import { type Forwarded, forwarding } from "../forwarding.ts";
import { ExchangeFailure, exchange } from "./exchange.ts";
import { avoid, type Discovery, type Replica, recheck, trackReplicas } from "./replicas.ts";

/** How long a replica has to begin its answer. A write may wait for a website; bulk is an upload or an import. */
const TIMEOUTS_MS = { read: 5000, write: 20_000, bulk: 70_000 };

interface ProxyOptions {
  discovery?: Discovery;
  timeoutsMs?: typeof TIMEOUTS_MS;
}

/** A service whose replicas run in other processes. */
export function proxyTo(service: DataService, origins: string[], log: Log, options: ProxyOptions = {}): Service {
  const { discovery, timeoutsMs = TIMEOUTS_MS } = options;
  const replicas = trackReplicas(origins, log, discovery);
  let inFlight = 0;

  function noteFailure(failure: ExchangeFailure, replica: Replica, { requestId }: RequestMeta): void {
    if (replica.avoidUntil === undefined) {
      log.warn({ request_id: requestId, upstream: service, reason: failure.message }, "a replica failed");
    }
    // A time-out may be the request's own fault, so /readyz decides at once whether the replica hangs.
    if (failure.sent && isTimeout(failure)) void recheck(replica);
    else avoid(replica);
    replicas.refreshSoon();
  }

  /**
   * A read that failed quickly is tried on the next replica. One that was slow, or was refused for its cost, would only
   * burden that replica too. A write is retried only if none of it was sent.
   */
  async function send(request: Request, meta: RequestMeta, { headers, body }: Forwarded): Promise<Response> {
    if (inFlight >= MAX_IN_FLIGHT) throw overloaded(service);
    const isWrite = !isRead(request);
    const isUpload = typeof body === "function";
    const kind = !isWrite ? "read" : isUpload || pathOf(request).startsWith("/api/imports") ? "bulk" : "write";
    const tried: Replica[] = [];
    let lastRefusal: Response | undefined;
    // One address may balance over many replicas, so an address that failed quickly gets one more try at the end.
    let secondChance: Replica | undefined;

    for (let replica = replicas.pick(tried); replica; replica = replicas.pick(tried) ?? secondChance) {
      const isLastTry = tried.includes(replica);
      tried.push(replica);
      const sentAt = performance.now();
      const wasSlow = () => performance.now() - sentAt > timeoutsMs.read / 2;
      inFlight++;
      replica.inFlight++;
      try {
        const { response, closing } = await exchange(replica.pool, {
          method: request.method,
          path: targetOf(request),
          headers,
          body: (isUpload ? body() : body) as Dispatcher.DispatchOptions["body"],
          headersTimeout: timeoutsMs[kind],
          reset: false,
        });
        const isReplicaAtFault = response.status === 503 && !wasSlow() && !isRefusalOfCost(response);
        if (closing || isReplicaAtFault) avoid(replica);
        if (isWrite || !isReplicaAtFault) return response;
        lastRefusal = response;
      } catch (error) {
        if (!(error instanceof ExchangeFailure)) throw error;
        if (error.cause instanceof Problem) throw error.cause;
        noteFailure(error, replica, meta);
        if (error.sent && isWrite) throw outcomeUnknown(service);
        if (error.sent && wasSlow()) throw unavailable(`The ${service} service took too long to answer.`);
        if (!isTimeout(error)) secondChance = replica;
      } finally {
        inFlight--;
        replica.inFlight--;
      }
      if (isLastTry) break;
    }
    if (lastRefusal) return lastRefusal;
    if (tried.length === 0) replicas.refreshSoon();
    throw unavailable(`The ${service} service is out of reach.`);
  }

  // Always ready: while one service is down, the gateway still serves the others.
  return { handle: forwarding(send), ready: async () => true, stop: replicas.close };
}

function isRefusalOfCost({ headers }: Response): boolean {
  return Number(headers.get("retry-after")) >= BUSY_SECONDS;
}

function isTimeout({ cause }: ExchangeFailure): boolean {
  return String((cause as { code?: string }).code).endsWith("_TIMEOUT");
}

function outcomeUnknown(service: string): Problem {
  const detail = `The ${service} service broke off, so this change may or may not have been made. Check, or send it again.`;
  return new Problem(503, "outcome_unknown", detail, 1);
}
