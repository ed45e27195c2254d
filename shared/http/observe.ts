import { overloaded } from "../contracts/problem.ts";
import type { Log } from "../service/log.ts";
import type { Settings } from "../service/settings.ts";
import type { Handler, RequestMeta } from "./handler.ts";
import { countRequest } from "./request-times.ts";
import { problemResponse, toProblem } from "./responses.ts";

interface ObserveOptions {
  service: string;
  settings: Settings;
  log: Log;
  /** Requests past this many unanswered ones get a 503 at once. */
  mostInFlight?: number;
}

/**
 * What every service does round a request: sheds overload, turns errors into problems, logs and measures.
 * It adds no promise to an answer that is ready at once, as a cached feed is.
 */
export function observed({ service, settings, log, mostInFlight = 512 }: ObserveOptions, handle: Handler): Handler {
  const measuring = settings.REWEB_METRICS_PORT !== undefined;
  const loggingPolls = log.isLevelEnabled("debug");
  let inFlight = 0;

  function record(request: Request, meta: RequestMeta, began: number, response: Response): Response {
    const { status } = response;
    const { route = "other", requestId } = meta;
    const routine = status < 400 && route.startsWith("/feed/");
    const logged = !routine || loggingPolls;
    if (!measuring && !logged) return response;
    const { method } = request;
    const ms = performance.now() - began;
    if (measuring) countRequest(service, method, route, status, ms / 1000);
    if (logged) {
      // The route stands for the address, whose query can tell what a person is reading.
      const line = { request_id: requestId, method, route, status, ms: Math.round(ms * 10) / 10 };
      log[routine ? "debug" : "info"](line, "request");
    }
    return response;
  }

  function fail(error: unknown, meta: RequestMeta): Response {
    return problemResponse(toProblem(error, log, meta));
  }

  async function settle(
    pending: Promise<Response>,
    request: Request,
    meta: RequestMeta,
    began: number,
  ): Promise<Response> {
    inFlight++;
    try {
      return record(request, meta, began, await pending);
    } catch (error) {
      return record(request, meta, began, fail(error, meta));
    } finally {
      inFlight--;
    }
  }

  return (request, meta) => {
    const began = performance.now();
    try {
      if (inFlight >= mostInFlight) throw overloaded(service);
      const answer = handle(request, meta);
      return answer instanceof Promise ? settle(answer, request, meta, began) : record(request, meta, began, answer);
    } catch (error) {
      return record(request, meta, began, fail(error, meta));
    }
  };
}
