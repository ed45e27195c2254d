import { overloaded } from "../contracts/problem.ts";
import type { Log } from "../service/log.ts";
import { requestDuration } from "../service/metrics.ts";
import type { Settings } from "../service/settings.ts";
import type { Handler, RequestMeta } from "./handler.ts";
import { problemResponse, toProblem } from "./responses.ts";

/** The most unanswered requests that one replica holds, and that a gateway holds for one service. */
export const MAX_IN_FLIGHT = 512;

interface ObserveOptions {
  service: string;
  settings: Settings;
  log: Log;
  /** Requests past this many unanswered ones get a 503 at once. */
  maxInFlight?: number;
}

/**
 * Wraps a service's handler to shed overload, turn errors into problems, and log and time each request.
 * A synchronous answer, such as a cached feed, stays synchronous.
 */
export function observed(
  { service, settings, log, maxInFlight = MAX_IN_FLIGHT }: ObserveOptions,
  handle: Handler,
): Handler {
  const metricsOn = settings.REWEB_METRICS_PORT !== undefined;
  const debugOn = log.isLevelEnabled("debug");
  let inFlight = 0;

  function record(request: Request, meta: RequestMeta, startedAt: number, response: Response): Response {
    const { status } = response;
    const { route = "other", requestId } = meta;
    const isFeedPoll = status < 400 && route.startsWith("/feed/");
    const logged = !isFeedPoll || debugOn;
    if (!metricsOn && !logged) return response;
    const { method } = request;
    const ms = performance.now() - startedAt;
    if (metricsOn) requestDuration.observe({ service, method, route, status }, ms / 1000);
    if (logged) {
      // Log the route and not the URL, whose query can reveal what a person reads.
      const line = { request_id: requestId, method, route, status, ms: Math.round(ms * 10) / 10 };
      log[isFeedPoll ? "debug" : "info"](line, "request");
    }
    return response;
  }

  function errorResponse(error: unknown, meta: RequestMeta): Response {
    return problemResponse(toProblem(error, log, meta));
  }

  async function recordWhenAnswered(
    pending: Promise<Response>,
    request: Request,
    meta: RequestMeta,
    startedAt: number,
  ): Promise<Response> {
    inFlight++;
    try {
      return record(request, meta, startedAt, await pending);
    } catch (error) {
      return record(request, meta, startedAt, errorResponse(error, meta));
    } finally {
      inFlight--;
    }
  }

  return (request, meta) => {
    const startedAt = performance.now();
    try {
      if (inFlight >= maxInFlight) throw overloaded(service);
      const answer = handle(request, meta);
      return answer instanceof Promise
        ? recordWhenAnswered(answer, request, meta, startedAt)
        : record(request, meta, startedAt, answer);
    } catch (error) {
      return record(request, meta, startedAt, errorResponse(error, meta));
    }
  };
}
