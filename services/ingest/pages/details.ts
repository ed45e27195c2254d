import { cleanTitle } from "../../../shared/contracts/text.ts";
import { decodeHtml } from "../../../shared/html/decode.ts";
import { attribute, elements, firstElement, type HtmlDocument, parseHtml, textOf } from "../../../shared/html/parse.ts";

interface FetchedPage {
  url: string;
  contentType: string | undefined;
  contentLength: number | undefined;
  body: Uint8Array;
}

export interface PageDetails {
  title: string | null;
  enclosure: { url: string; type: string; length: number } | null;
}

const HTML_TYPES = new Set(["text/html", "application/xhtml+xml"]);
const GENERIC_TYPE = /^(?:|(?:application|binary)\/octet-stream|application\/(?:ogg|(?:x-|force-)?download))$/;
const MEDIA_TYPE = /^(?:audio|video)\/[\w.+-]{1,100}$/;
const STARTS_LIKE_HTML = /^\s*<(?:!doctype html|!--|\?xml|html|head|title|meta|body|script)/i;
const TYPE_BY_EXTENSION = new Map([
  ["aac", "audio/aac"],
  ["flac", "audio/flac"],
  ["m4a", "audio/mp4"],
  ["m4b", "audio/mp4"],
  ["mp3", "audio/mpeg"],
  ["oga", "audio/ogg"],
  ["ogg", "audio/ogg"],
  ["opus", "audio/ogg"],
  ["wav", "audio/wav"],
  ["avi", "video/x-msvideo"],
  ["m4v", "video/mp4"],
  ["mkv", "video/x-matroska"],
  ["mov", "video/quicktime"],
  ["mp4", "video/mp4"],
  ["ogv", "video/ogg"],
  ["webm", "video/webm"],
]);

export function pageDetails(page: FetchedPage): PageDetails {
  const type = (page.contentType?.split(/[;,]/, 1)[0] ?? "").trim().toLowerCase();
  const enclosure = enclosureOf(page, type);
  if (enclosure || (type !== "" && !HTML_TYPES.has(type))) return { title: null, enclosure };
  const markup = decodeHtml(page.body, page.contentType);
  const isHtml = type !== "" || STARTS_LIKE_HTML.test(markup);
  return { title: isHtml ? titleOf(parseHtml(markup)) : null, enclosure: null };
}

function enclosureOf({ url, contentLength = 0 }: FetchedPage, declared: string): PageDetails["enclosure"] {
  const type = GENERIC_TYPE.test(declared) ? TYPE_BY_EXTENSION.get(extensionOf(url)) : declared;
  if (type === undefined || !MEDIA_TYPE.test(type)) return null;
  return { url, type, length: Number.isSafeInteger(contentLength) && contentLength > 0 ? contentLength : 0 };
}

/** A page is fetched for a missing title, or for the enclosure of what looks like audio or video. */
export function needsDetails(url: string, title: string | null | undefined): boolean {
  return !title || TYPE_BY_EXTENSION.has(extensionOf(url));
}

function extensionOf(url: string): string {
  return new URL(url).pathname.toLowerCase().match(/\.(\w+)$/)?.[1] ?? "";
}

function titleOf(document: HtmlDocument): string | null {
  const element = firstElement(document, "title");
  // A title that is never closed swallows the markup after it.
  const text = element ? textOf(element).replace(/<\/head>\s*<body[\s>].*/is, "") : "";
  return cleanTitle(text) ?? metaTitle(document, "og:title") ?? metaTitle(document, "twitter:title");
}

function metaTitle(document: HtmlDocument, name: string): string | null {
  for (const meta of elements(document, "meta")) {
    const isNamed = ["property", "name"].some((key) => attribute(meta, key)?.trim().toLowerCase() === name);
    const title = isNamed ? cleanTitle(attribute(meta, "content") ?? "") : null;
    if (title) return title;
  }
  return null;
}
