import { Hono } from "hono";
import type { z } from "zod";
import type { Operation } from "../contracts/operation.ts";
import { Problem } from "../contracts/problem.ts";
import { type Handler, pathOf, type RequestMeta } from "./handler.ts";
import { readJson, readQuery } from "./input.ts";
import { preflight, problemResponse } from "./responses.ts";

/** A request to one operation. The query and body are read on demand, so that a missing key is reported first. */
interface Call<Query, Body> {
  request: Request;
  meta: RequestMeta;
  /** The path's `{id}`. */
  id: string;
  query(): Query;
  body(): Promise<Body>;
}

export interface Route {
  operation: Operation;
  answer(request: Request, meta: RequestMeta, id: string): Response | Promise<Response>;
}

export function route<Query extends z.ZodObject, Body extends z.ZodType>(
  operation: Operation<Query, Body>,
  answer: (call: Call<z.output<Query>, z.output<Body>>) => Response | Promise<Response>,
): Route {
  return {
    operation,
    answer: (request, meta, id) =>
      answer({
        request,
        meta,
        id,
        query: () => readQuery(request.url, operation.query as Query),
        body: () => readJson(request, operation.body as Body),
      }),
  };
}

/** Serves routes of the API, with or without a final slash, and with CORS preflights, 404s and 405s. */
export function apiHandler(routes: Route[]): Handler {
  const app = new Hono<{ Bindings: RequestMeta }>({ strict: false });
  for (const path of new Set(routes.map(({ operation }) => operation.path))) {
    const here = routes.filter(({ operation }) => operation.path === path);
    const byMethod = new Map(here.map((one) => [one.operation.method.toUpperCase(), one]));
    app.all(path.replace("{id}", ":id").replace(/\/$/, ""), (c) => {
      const { method, raw } = c.req;
      c.env.route = path;
      const matched = byMethod.get(method === "HEAD" ? "GET" : method);
      return matched ? matched.answer(raw, c.env, c.req.param("id") ?? "") : otherMethod(raw, [...byMethod.keys()]);
    });
  }
  app.notFound((c) => (c.req.method === "OPTIONS" ? preflight(c.req.raw) : problemResponse(noRoute(c.req.raw))));
  app.onError((error) => {
    throw error;
  });
  return (request, meta) => app.fetch(request, meta);
}

export function otherMethod(request: Request, allowed: string[]): Response {
  if (request.method === "OPTIONS") return preflight(request);
  const problem = new Problem(405, "method_not_allowed", `This route takes ${allowed.join(" or ")}.`);
  return problemResponse(problem, { allow: allowed.join(", ") });
}

export function noRoute(request: Request): Problem {
  const path = pathOf(request).slice(0, 200);
  return new Problem(404, "route_unknown", `There is nothing at ${path}. /api/openapi.json lists every route.`);
}
