// What an HTML page says about itself.
import { cleanTitle, cut, oneLine } from "../../../shared/contracts/text.ts";
import {
  attribute,
  elements,
  firstElement,
  type HtmlDocument,
  parseHtml,
  textOf,
  walk,
} from "../../../shared/html/parse.ts";
import { bareHost, registrableDomain } from "../../../shared/links/domain.ts";

const SUMMARY_LENGTH = 300;
/** Each link parses the base again, and that may be most of the page. */
const MOST_CANONICAL_LINKS = 20;
const TAG_START = /<(\/?)([a-z][a-z\d]*)(?=[\s/>])/gi;
const BLOCK_TAG_START = /<\/?(?:p|br|hr|div|li|dt|dd|td|th|h\d|blockquote|pre|figcaption)\b/gi;

export interface Head {
  title: string | null;
  /** The title that the page gives for sharing. */
  sharingTitle: string | null;
  /** Whether `title` only names the site, as every page there may. */
  titleIsSiteName: boolean;
  /** The text of the first `<h1>`. */
  heading: string | null;
  summary: string | null;
  canonical: string | null;
}

export function readHead(document: HtmlDocument, url: string): Head {
  const meta = metaValues(document);
  const firstOf = (...names: string[]) => names.map((name) => meta.get(name)).find(Boolean) ?? "";

  const givenNames = ["og:site_name", "application-name"].map((name) => cleanTitle(firstOf(name)));
  const siteNames = [...givenNames, ...namesInAddress(url)];
  const isSiteName = (text: string) => siteNames.some((name) => name && lettersOf(name) === lettersOf(text));
  const ownTitle = titleElement(document);
  const sharingTitle = cleanTitle(firstOf("og:title", "twitter:title"));
  const title = ownTitle === null || isSiteName(ownTitle) ? (sharingTitle ?? ownTitle) : ownTitle;

  const description = firstOf("description", "og:description", "twitter:description");
  const heading = firstElement(document, "h1");
  return {
    title,
    sharingTitle,
    titleIsSiteName: title !== null && isSiteName(title),
    heading: heading ? cleanTitle(textOf(heading)) : null,
    summary: cut(withoutMarkup(description), SUMMARY_LENGTH).trimEnd() || null,
    canonical: canonicalOf(document, url),
  };
}

function titleElement(document: HtmlDocument): string | null {
  const element = firstElement(document, "title");
  // A title that is never closed swallows the markup after it.
  return element ? cleanTitle(textOf(element).replace(/<\/head>\s*<body[\s>].*/is, "")) : null;
}

/** The first value that is not blank for each `name` or `property`, as one line. */
function metaValues(document: HtmlDocument): Map<string, string> {
  const values = new Map<string, string>();
  for (const meta of elements(document, "meta")) {
    const value = oneLine(attribute(meta, "content") ?? "");
    for (const key of ["property", "name"]) {
      const name = attribute(meta, key)?.trim().toLowerCase();
      if (name && value && !values.has(name)) values.set(name, value);
    }
  }
  return values;
}

/** Some sites describe a page in HTML. Text that only mentions a tag, and never closes it, stays as it is. */
function withoutMarkup(text: string): string {
  if (!closesATag(text)) return text;
  let plain = "";
  for (const node of walk(parseHtml(text.replace(BLOCK_TAG_START, " $&")))) {
    if ("value" in node && !["script", "style"].includes(node.parentNode?.nodeName ?? "")) plain += node.value;
  }
  return oneLine(plain);
}

function closesATag(text: string): boolean {
  const opened = new Set<string>();
  for (const [, slash, name = ""] of text.toLowerCase().matchAll(TAG_START)) {
    if (!slash) opened.add(name);
    else if (opened.has(name)) return true;
  }
  return false;
}

/** For www.news.example.com: news.example.com, example.com and example. */
function namesInAddress(url: string): (string | undefined)[] {
  const domain = registrableDomain(url);
  return [bareHost(url), domain, domain.split(".")[0]];
}

function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[\p{P}\p{Z}|~]/gu, "");
}

/** Only the head counts, since a visitor's comment could put a link in the body. Links that disagree name nothing. */
function canonicalOf(document: HtmlDocument, url: string): string | null {
  const head = firstElement(document, "head") ?? document;
  const base = firstElement(head, "base");
  const baseUrl = URL.parse((base && attribute(base, "href")) ?? "", url)?.href;
  const named = [...elements(head, "link")]
    .filter((link) => /(?:^|\s)canonical(?:\s|$)/i.test(attribute(link, "rel") ?? ""))
    .slice(0, MOST_CANONICAL_LINKS)
    .map((link) => URL.parse(attribute(link, "href") ?? "", baseUrl)?.href);
  return new Set(named).size === 1 ? (named[0] ?? null) : null;
}
