import type { z } from "zod";
import type { Operation } from "../contracts/operation.ts";
import { Problem } from "../contracts/problem.ts";
import { type Handler, pathOf, type RequestMeta } from "./handler.ts";
import { bodyLimitOf, readJson, readQuery } from "./input.ts";
import { preflight, problemResponse } from "./responses.ts";
import { createRouter } from "./router.ts";

/** A request to one operation. The query and body are read on demand, so that a missing key is reported first. */
interface Call<Query, Body> {
  request: Request;
  meta: RequestMeta;
  /** Short for `param("id")`. */
  id: string;
  /** The decoded value of the path's `{name}`. */
  param(name: string): string;
  query(): Query;
  body(): Promise<Body>;
}

export interface Route {
  operation: Operation;
  answer(request: Request, meta: RequestMeta, params: Record<string, string>): Response | Promise<Response>;
}

export function route<Query extends z.ZodObject, Body extends z.ZodType>(
  operation: Operation<Query, Body>,
  answer: (call: Call<z.output<Query>, z.output<Body>>) => Response | Promise<Response>,
): Route {
  return {
    operation,
    answer: (request, meta, params) =>
      answer({
        request,
        meta,
        id: params.id ?? "",
        param: (name) => params[name] ?? "",
        query: () => readQuery(request.url, operation.query as Query),
        body: () => readJson(request, operation.body as Body, bodyLimitOf(operation)),
      }),
  };
}

/** Serves routes of the API, with or without a final slash, and with CORS preflights, 404s and 405s. */
export function apiHandler(routes: Route[]): Handler {
  const findRoute = createRouter(routes);
  return async (request, meta) => {
    const match = findRoute(request);
    if (!match) return request.method === "OPTIONS" ? preflight(request) : problemResponse(noRoute(request));
    meta.route = match.path;
    if (!match.route) return otherMethod(request, match.allowedMethods);
    const response = await match.route.answer(request, meta, match.params);
    return request.method === "HEAD" ? new Response(null, response) : response;
  };
}

/** The answer to a method that a path has no route for: a CORS preflight for OPTIONS, otherwise a 405. */
export function otherMethod(request: Request, allowed: string[]): Response {
  if (request.method === "OPTIONS") return preflight(request);
  const problem = new Problem(405, "method_not_allowed", `This route takes ${allowed.join(" or ")}.`);
  return problemResponse(problem, { allow: allowed.join(", ") });
}

export function noRoute(request: Request): Problem {
  const path = pathOf(request).slice(0, 200);
  return new Problem(404, "route_unknown", `There is nothing at ${path}. /api/openapi.json lists every route.`);
}
