import { LIMITS } from "../../../shared/contracts/limits.ts";
import { decodeHtml } from "../../../shared/html/decode.ts";
import { attribute, elements, firstElement, type HtmlElement, parseHtml } from "../../../shared/html/parse.ts";
import { parseHttpUrl } from "../../../shared/links/parse-url.ts";
import type { Fetched } from "../../../shared/outbound/fetcher.ts";

const FEED_TYPE = /^application\/(rss\+xml|atom\+xml|rdf\+xml|feed\+json)\b/i;
/** Older JSON Feeds have this type, but so does WordPress's API. */
const PLAIN_JSON = /^application\/json\s*(;|$)/i;
const COMMENTS_FEED = /\bcomments\b/i;
/** Each link parses the base again, and that may be most of the page. */
const MOST_LINKS = 50;

/** The feeds that a page names, in its own order, except that feeds of comments and then plain JSON come last. */
export function namedFeeds({ url, body, contentType }: Pick<Fetched, "url" | "body" | "contentType">): string[] {
  const document = parseHtml(decodeHtml(body, contentType));
  const baseElement = firstElement(document, "base");
  const base = URL.parse((baseElement && attribute(baseElement, "href")) ?? "", url)?.href ?? url;

  const links = [...elements(document, "link")].filter(isFeedLink).slice(0, MOST_LINKS);
  const addresses = links
    .toSorted((a, b) => rankOf(a) - rankOf(b))
    .map((link) => parseHttpUrl(URL.parse(attribute(link, "href") ?? "", base)?.href ?? "")?.href)
    .filter((address): address is string => address !== undefined && address.length <= LIMITS.linkBytes);
  return [...new Set(addresses)];
}

function isFeedLink(link: HtmlElement): boolean {
  const relations = attribute(link, "rel")?.toLowerCase().split(/\s+/) ?? [];
  const hasAddress = Boolean(attribute(link, "href")?.trim());
  return (
    hasAddress && relations.includes("alternate") && [FEED_TYPE, PLAIN_JSON].some((type) => type.test(typeOf(link)))
  );
}

function typeOf(link: HtmlElement): string {
  return attribute(link, "type")?.trim() ?? "";
}

function rankOf(link: HtmlElement): number {
  if (PLAIN_JSON.test(typeOf(link))) return 2;
  return COMMENTS_FEED.test(`${attribute(link, "title")} ${attribute(link, "href")}`) ? 1 : 0;
}
