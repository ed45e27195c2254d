import { pathKey, routeKey, sortedPairs } from "./key-parts.ts";
import { bareHostname } from "./parse-url.ts";
import { KEY_VERSION, type KeyVersion, RULES } from "./versions.ts";

/** The key that identifies a page: the same for every cleaned link to it. The rules are in docs/links.md. */
export function pageKey(link: string, version: KeyVersion = KEY_VERSION): string {
  const url = new URL(link);
  const rules = RULES[version];
  const [fragment = ""] = url.hash.slice(1).split(":~:", 1);
  const { host, path, pairs, route } = rules.withSiteRules({
    host: bareHostname(url.hostname) + (url.port && `:${url.port}`),
    path: pathKey(url.pathname),
    pairs: sortedPairs(url.search.slice(1)),
    route: fragment && routeKey(rules.routeIn(fragment, url)),
  });
  return host + path + (pairs.length > 0 ? `?${pairs.join("&")}` : "") + (route && `#${route}`);
}

/** The host in a link's page key, such as youtube.com for a youtu.be link. */
export function pageHost(link: string, version: KeyVersion = KEY_VERSION): string {
  return pageKey(link, version).replace(/(:\d+)?([/?#].*)?$/s, "");
}
