import { STATUS_CODES } from "node:http";
import { HOW_TO_ASK } from "../contracts/contact.ts";
import { Problem, unavailable } from "../contracts/problem.ts";
import { isTransientError } from "../database/connect.ts";
import type { Log } from "../service/log.ts";
import type { RequestMeta } from "./handler.ts";

export const CORS = {
  "access-control-allow-origin": "*",
  "access-control-expose-headers": "ETag, Retry-After, X-Request-Id",
};

/** For every answer of the API. */
export const API_HEADERS = { ...CORS, "cache-control": "no-store", "x-content-type-options": "nosniff" };

export function json(body: unknown, status = 200): Response {
  return jsonText(JSON.stringify(body), status);
}

export function jsonText(body: string, status = 200): Response {
  return new Response(body, { status, headers: { "content-type": "application/json", ...API_HEADERS } });
}

export function noContent(): Response {
  return new Response(null, { status: 204, headers: { ...API_HEADERS } });
}

export function preflight(request: Request): Response {
  return new Response(null, {
    status: 204,
    headers: {
      ...CORS,
      "access-control-allow-methods": "GET, HEAD, POST, PATCH, DELETE",
      "access-control-allow-headers": request.headers.get("access-control-request-headers") ?? "Authorization, *",
      "access-control-max-age": "86400",
    },
  });
}

export function problemMessage(problem: Problem): { headers: Record<string, string>; body: string } {
  const { status, code, message, retryAfterSeconds, tried } = problem;
  const headers: Record<string, string> = { ...API_HEADERS, "content-type": "application/problem+json" };
  if (retryAfterSeconds) headers["retry-after"] = String(retryAfterSeconds);
  if (status === 401) headers["www-authenticate"] = "Bearer";
  const body = { type: "about:blank", title: STATUS_CODES[status], status, code, detail: message, tried };
  return { headers, body: JSON.stringify(body) };
}

export function problemResponse(problem: Problem, extraHeaders: Record<string, string> = {}): Response {
  const { headers, body } = problemMessage(problem);
  return new Response(body, { status: problem.status, headers: { ...headers, ...extraHeaders } });
}

/** Turns any error into a Problem for the client, and logs the unexpected ones. */
export function toProblem(err: unknown, log: Log, { requestId }: RequestMeta): Problem {
  if (err instanceof Problem) return err;
  if (isTransientError(err)) {
    log.warn({ request_id: requestId, reason: (err as Error).message }, "the database is unavailable");
    return unavailable("The database is busy or out of reach.");
  }
  log.error({ request_id: requestId, err }, "request failed");
  return new Problem(
    500,
    "internal_error",
    `reweb itself failed. Tell its operator about request ${requestId}. ${HOW_TO_ASK}`,
  );
}
