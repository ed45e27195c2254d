import { normalizeEscapes, normalizePathEscapes, parameterName } from "./escapes.ts";
import { type PageParts, withSiteRules } from "./known-sites.ts";
import { bareHostname } from "./parse-url.ts";

/** Goes up whenever a link's key changes. The rules are in docs/links.md. */
export const KEY_VERSION = 1;

const VIEWER_POSITION = /^(?:page|zoom|view|nameddest|search|t|xywh|line|char|slide|heading|scrollTo)=/;

/** The key that identifies a page: the same for every cleaned link to it. */
export function pageKey(link: string): string {
  const url = new URL(link);
  const parts: PageParts = {
    host: bareHostname(url.hostname) + (url.port && `:${url.port}`),
    path: pathKey(url.pathname),
    pairs: sortedPairs(url.search.slice(1)),
    route: routeKey(url.hash.slice(1)),
  };
  const { host, path, pairs, route } = withSiteRules(parts);
  return host + path + (pairs.length > 0 ? `?${pairs.join("&")}` : "") + (route && `#${route}`);
}

/** The host in a link's page key, such as youtube.com for a youtu.be link. */
export function pageHost(link: string): string {
  return pageKey(link).replace(/(:\d+)?([/?#].*)?$/s, "");
}

function pathKey(path: string): string {
  return normalizePathEscapes(path.endsWith("/") ? path.slice(0, -1) : path);
}

/** The sort is stable, so the values of a repeated name keep their order. */
function sortedPairs(query: string): string[] {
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

/** Empty for a fragment that only points into the page. */
function routeKey(hash: string): string {
  const [fragment = ""] = hash.split(":~:", 1);
  if (!/^!|[/=]/.test(fragment) || VIEWER_POSITION.test(fragment)) return "";
  const [address = ""] = fragment.replace(/^!\/?/, "/").split("#", 1);
  const [path = ""] = address.split("?", 1);
  const query = sortedPairs(address.slice(path.length + 1)).join("&");
  return pathKey(path) + (query && `?${query}`);
}
