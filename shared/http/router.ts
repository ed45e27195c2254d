import { unescape as percentDecode } from "node:querystring";
import { getPathNoStrict } from "hono/utils/url";
import type { Operation } from "../contracts/operation.ts";

interface Match<Route> {
  /** The path as its operations write it, such as `/api/rewebs/{id}`. */
  path: string;
  /** The route for the request's method, if the path has one. HEAD counts as GET. */
  route: Route | undefined;
  allowedMethods: string[];
  params: Record<string, string>;
}

type Router<Route> = (request: Request) => Match<Route> | undefined;

/**
 * Finds a request's route by its operation's path and method, for the gateway and the services alike.
 * A final slash is ignored. Where several paths fit, the one with the fewest parameters wins.
 */
export function createRouter<Route extends { operation: Operation }>(routes: Route[]): Router<Route> {
  const table = routes
    .map((route) => {
      const { method, path } = route.operation;
      return { route, path, method: method.toUpperCase(), pattern: patternOf(path), shape: shapeOf(path) };
    })
    .sort((a, b) => parameterNames(a.path).length - parameterNames(b.path).length);

  return (request) => {
    const path = getPathNoStrict(request);
    const best = table.find(({ pattern }) => pattern.test(path));
    if (!best) return undefined;
    const candidates = table.filter(({ shape }) => shape === best.shape);
    const method = request.method === "HEAD" ? "GET" : request.method;
    const chosen = candidates.find((candidate) => candidate.method === method);
    const params = Object.entries(chosen?.pattern.exec(path)?.groups ?? {});
    return {
      path: (chosen ?? best).path,
      route: chosen?.route,
      allowedMethods: candidates.map((candidate) => candidate.method),
      params: Object.fromEntries(params.map(([name, value]) => [name, percentDecode(value)])),
    };
  };
}

const PARAMETER = /\{(\w+)\}/g;

export function parameterNames(path: string): string[] {
  return Array.from(path.matchAll(PARAMETER), ([, name = ""]) => name);
}

function patternOf(path: string): RegExp {
  return new RegExp(`^${path.replace(/\/$/, "").replaceAll(".", "\\.").replace(PARAMETER, "(?<$1>[^/]+)")}$`);
}

/** Paths that differ only in their parameters' names have the same shape. */
function shapeOf(path: string): string {
  return path.replace(/\/$/, "").replace(PARAMETER, "{}");
}
