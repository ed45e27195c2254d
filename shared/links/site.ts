import { LIMITS } from "../contracts/limits.ts";
import { Problem } from "../contracts/problem.ts";
import { normalizePathEscapes } from "./escapes.ts";
import { isFullHost, parseTypedUrl, withoutFinalDot } from "./parse-url.ts";

const MAX_HOST = 255;
const MAX_PATH = 255;
const EXAMPLE = "such as https://example.com or https://example.com/~name";
const TYPED_ORIGIN = /^(?:https?:\/*|(?:[a-z]+:)?\/\/)?[^/]*/i;

// Servers disagree on what these mean, so a page fetched through one might belong to somebody else.
const AMBIGUOUS_IN_PATH: ReadonlyArray<readonly [RegExp, string]> = [
  [/%2f/i, "an encoded slash (%2F)"],
  [/\\|%5c/i, "a backslash"],
  [/;|%3b/i, "a semicolon"],
  [/\/\//, "an empty segment (//)"],
  [/%[01][\da-f]|%7f/i, "an encoded control character"],
];

/** The canonical form of a site's address. The fetcher, not this function, decides whether its host is allowed. */
export function parseSiteUrl(input: string): string {
  const typed = input.trim();
  if (typed === "") throw invalidSiteUrl(`The site's address is empty. Give your website's address, ${EXAMPLE}.`);
  if (/^<|<meta\b/i.test(typed)) {
    throw invalidSiteUrl(
      `That is an HTML tag. A meta tag goes in your page's <head>; here, give its address, ${EXAMPLE}.`,
    );
  }
  const address = typed.replace(/[?#].*/s, "");
  if (/[\p{Cc}\p{Cs}]/u.test(address)) {
    throw invalidSiteUrl(
      "The site's address holds a line break or another control character. Type it again on one line.",
    );
  }
  const typedPath = address.includes("\\") ? "\\" : address.replace(TYPED_ORIGIN, "");
  for (const [pattern, name] of AMBIGUOUS_IN_PATH) {
    if (pattern.test(typedPath))
      throw invalidSiteUrl(`A site's address cannot hold ${name}. Give a plain one, ${EXAMPLE}.`);
  }
  const url = parseTypedUrl(address);
  if (!url || !isFullHost(url.hostname)) {
    throw invalidSiteUrl(
      `That is not a website's address. Give an http or https one with a dot in its host, ${EXAMPLE}.`,
    );
  }
  const host = withoutFinalDot(url.hostname);
  const path = folderOf(normalizePathEscapes(url.pathname));
  if (host.length > MAX_HOST || path.length > MAX_PATH) {
    throw invalidSiteUrl(
      `The site's address is too long: its host may have ${MAX_HOST} characters and its path ${MAX_PATH}. ` +
        "Give the address of your home page.",
    );
  }
  return `${url.protocol}//${host}${url.port && `:${url.port}`}${path}`;
}

export function siteName(siteUrl: string): string {
  return siteUrl.replace(/^https?:\/\//, "");
}

/** An address that has this name. A name keeps port 443 only if its scheme is http. */
export function siteUrlOfName(name: string): string {
  return `${/^[^/]+:443(\/|$)/.test(name) ? "http" : "https"}://${name}`;
}

/** The same address with `www.` added or taken away. */
export function otherWwwSpelling(siteUrl: string): string {
  return siteUrl.replace(/^(https?:\/\/)(www\.)?/, (_, scheme, www) => (www ? scheme : `${scheme}www.`));
}

/** The names of the sites in one look-up, in order, each once. */
export function parseSiteNames(inputs: string[]): string[] {
  const names = [...new Set(inputs.map((input) => siteName(parseSiteUrl(input))))];
  if (names.length <= LIMITS.sitesPerLookup) return names;
  const detail = `This asks about ${names.length} sites. Ask about ${LIMITS.sitesPerLookup} or fewer at a time.`;
  throw new Problem(422, "too_many_sites", detail);
}

/** The site at the end of a path like /feed/…: a name or site_url, plain or percent-encoded. Else throws a 404. */
export function siteInPath(rest: string): string {
  const [first = "", ...folders] = rest.split("/");
  try {
    // Only the first segment can be encoded whole. Escapes after it are the site's own.
    const site = [decodeURIComponent(first), ...folders].join("/");
    // A site name keeps port 443 only if its scheme is http.
    return parseSiteUrl(/^[^/]+:443(\/|$)/.test(site) ? `http://${site}` : site);
  } catch {
    throw new Problem(404, "site_unknown", "This address does not end in a site. End it in one like alice.example.");
  }
}

function folderOf(path: string): string {
  const segments = path.split("/");
  while (segments.at(-1) === "" || segments.at(-1) === "index.html") segments.pop();
  return segments.join("/");
}

function invalidSiteUrl(detail: string): Problem {
  return new Problem(422, "site_url_invalid", detail);
}

export function feedUrl(publicUrl: string, siteUrl: string): string {
  return `${publicUrl}/feed/${siteName(siteUrl)}`;
}
