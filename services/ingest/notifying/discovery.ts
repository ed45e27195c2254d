import LinkHeader from "http-link-header";
import { html } from "parse5";
import { decodeHtml } from "../../../shared/html/decode.ts";
import { attribute, type HtmlDocument, parseHtml, walk } from "../../../shared/html/parse.ts";
import type { Fetched } from "../../../shared/outbound/fetcher.ts";

type Page = Pick<Fetched, "url" | "contentType" | "body"> & { linkHeaders?: string[] };

const LONGEST_ENDPOINT = 2048;
const MOST_HEADER_LINKS = 20;

/** One link of a `Link` header: its address, and what follows up to a comma that is outside quotes. */
const HEADER_LINK = /<[^<>]*>(?:[^,"]|"(?:[^"\\]|\\.)*"?)*/g;

/**
 * A page's Webmention endpoint, or null: that of its first `Link` header with one, else of its first `link` or `a`
 * element with one. Pass `document` if the page is parsed already.
 */
export function discoverEndpoint(page: Page, document?: HtmlDocument): string | null {
  const given = endpointInHeaders(page.linkHeaders ?? []) ?? endpointInHtml(page, document);
  // The Recommendation resolves against the page's address after redirects, and not against a `base` element.
  const url = given === undefined ? null : URL.parse(given, page.url);
  if (!url || !/^https?:$/.test(url.protocol)) return null;

  const endpoint = url.origin + url.pathname + url.search;
  return endpoint.length <= LONGEST_ENDPOINT ? endpoint : null;
}

export function isHtml(contentType: string | undefined): boolean {
  return !contentType || /html/i.test(contentType);
}

/** Links are parsed one by one, because the parser gives up on a whole header for one bad link, and is slow on a long one. */
function endpointInHeaders(headers: string[]): string | undefined {
  return headers
    .flatMap((header) => header.match(HEADER_LINK) ?? [])
    .filter((link) => link.length <= LONGEST_ENDPOINT && /webmention/i.test(link))
    .slice(0, MOST_HEADER_LINKS)
    .flatMap(parseLink)
    .find(({ rel }) => namesWebmention(rel))?.uri;
}

function parseLink(link: string): LinkHeader.Reference[] {
  try {
    return LinkHeader.parse(link).refs;
  } catch {
    return [];
  }
}

function endpointInHtml({ body, contentType }: Page, document: HtmlDocument | undefined): string | undefined {
  if (!isHtml(contentType)) return undefined;

  for (const node of walk(document ?? parseHtml(decodeHtml(body, contentType)))) {
    if (!("tagName" in node) || node.namespaceURI !== html.NS.HTML) continue;
    if (node.tagName !== "link" && node.tagName !== "a") continue;

    // An empty `href` means the page itself, but an element without one names nothing.
    const href = attribute(node, "href");
    if (href !== undefined && namesWebmention(attribute(node, "rel"))) return href;
  }
  return undefined;
}

function namesWebmention(rel: unknown): boolean {
  return typeof rel === "string" && rel.toLowerCase().split(/\s+/).includes("webmention");
}
