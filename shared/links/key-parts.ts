import { normalizeEscapes, normalizePathEscapes, parameterName } from "./escapes.ts";

/** A link after the page key's general rules. */
export interface PageParts {
  host: string;
  path: string;
  pairs: string[];
  route: string;
}

export function pathKey(path: string): string {
  return normalizePathEscapes(path.endsWith("/") ? path.slice(0, -1) : path);
}

/** The sort is stable, so the values of a repeated name keep their order. */
export function sortedPairs(query: string): string[] {
  if (query === "") return [];
  return query
    .replaceAll("+", "%20")
    .split("&")
    .filter((pair) => pair !== "")
    .map((pair) => {
      const name = parameterName(pair);
      return { name: normalizeEscapes(name, "", ";"), value: normalizeEscapes(pair.slice(name.length), "=", ";") };
    })
    .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name))
    .map(({ name, value }) => name + value);
}

/** A fragment that is a route is spelt like a path and a query. `#!` equals `#/`. */
export function routeKey(route: string): string {
  const address = route.replace(/^!\/?/, "/");
  const [path = ""] = address.split("?", 1);
  const query = sortedPairs(address.slice(path.length + 1)).join("&");
  return pathKey(path) + (query && `?${query}`);
}

export function valueNamed(pairs: string[], name: string): string | undefined {
  return pairs.find((pair) => parameterName(pair) === name)?.slice(name.length + 1);
}
