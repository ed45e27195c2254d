import { bareHostname, parseHttpUrl } from "../parse-url.ts";
import { hostPattern } from "../site-patterns.ts";
import { fromBase64Url, parameter } from "../version-1/wrappers.ts";

export const STACK_EXCHANGE =
  "stackoverflow.com stackexchange.com superuser.com serverfault.com askubuntu.com mathoverflow.net";
const STACK_EXCHANGE_HOST = hostPattern(STACK_EXCHANGE);

const NUMERIC_AMPERSAND = /&?#(?:0*38|x0*26);/gi;
const STARTS_WITH_NUMERIC_AMPERSAND = /^#(?:0*38|x0*26);/i;
const NAMED_AMPERSAND = /&(?:amp(?:;|%3B))+/gi;

/** Restores an `&` that was copied out of HTML as `&amp;` or `&#038;`. The latter turns the query into a fragment. */
export function withoutEntities(url: URL): URL | undefined {
  const address = url.origin + url.pathname;
  if (STARTS_WITH_NUMERIC_AMPERSAND.test(url.hash)) {
    const rest = (url.search.slice(1) + url.hash).replace(NUMERIC_AMPERSAND, "&").replace(/^&/, "");
    return new URL(`${address}?${rest}`);
  }
  const query = url.search.replace(NAMED_AMPERSAND, "&");
  return query === url.search ? undefined : new URL(address + query + url.hash);
}

/** Stack Exchange's share button ends a link with the sharer's user id. */
export function withoutSharerInPath(url: URL): URL | undefined {
  const post = url.pathname.match(/^(\/[qa]\/\d+)\/\d+\/?$/)?.[1];
  return post && STACK_EXCHANGE_HOST.test(url.hostname)
    ? new URL(url.origin + post + url.search + url.hash)
    : undefined;
}

/** The page behind a redirect wrapper that version 1 does not know. */
export function unwrap(url: URL): URL | undefined {
  const target = targetOf(bareHostname(url.hostname), url);
  return target === undefined ? undefined : parseHttpUrl(target.trim());
}

function targetOf(host: string, url: URL): string | undefined {
  if (host === "substack.com") return substackTarget(url.pathname);
  if (host === "medium.com" && url.pathname.startsWith("/m/global-identity")) return parameter("redirectUrl")(url);
  if (host === "reddit.com" && url.pathname === "/media") return parameter("url")(url);
  if (host === "consent.youtube.com" || host === "consent.google.com") return parameter("continue")(url);
  return undefined;
}

/** A link in a Substack mail is a signed JSON record, with the target in `e` and the subscriber's id beside it. */
function substackTarget(path: string): string | undefined {
  const record = path.match(/^\/redirect\/2\/([\w-]+)\./)?.[1];
  return record && fromBase64Url(record)?.match(/"e":"([ !#-[\]-~]+)"/)?.[1];
}
