import type { Enclosure } from "../../../shared/contracts/records.ts";
import { decodeHtml } from "../../../shared/html/decode.ts";
import { parseHtml } from "../../../shared/html/parse.ts";
import { discoverEndpoint } from "../notifying/discovery.ts";
import { isGate, refreshTarget } from "./gates.ts";
import { type Head, readHead } from "./head.ts";

interface FetchedPage {
  url: string;
  contentType: string | undefined;
  contentLength: number | undefined;
  linkHeaders?: string[];
  body: Uint8Array;
}

export interface PageDetails extends Head {
  enclosure: Enclosure | null;
  mentionEndpoint: string | null;
  /** A gate has no other details, except that a stub says where it leads. */
  isGate: boolean;
  refreshesTo: string | null;
}

const NO_DETAILS: PageDetails = {
  title: null,
  sharingTitle: null,
  titleIsSiteName: false,
  heading: null,
  summary: null,
  canonical: null,
  enclosure: null,
  mentionEndpoint: null,
  isGate: false,
  refreshesTo: null,
};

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
  if (enclosure || (type !== "" && !HTML_TYPES.has(type)))
    return { ...NO_DETAILS, enclosure, mentionEndpoint: discoverEndpoint(page) };

  const markup = decodeHtml(page.body, page.contentType);
  if (type === "" && !STARTS_LIKE_HTML.test(markup)) return { ...NO_DETAILS, mentionEndpoint: discoverEndpoint(page) };

  const document = parseHtml(markup);
  const head = readHead(document, page.url);
  if (!isGate(document, page.url, Boolean(head.summary ?? head.sharingTitle)))
    return { ...NO_DETAILS, ...head, mentionEndpoint: discoverEndpoint(page, document) };

  const target = refreshTarget(document);
  return { ...NO_DETAILS, isGate: true, refreshesTo: (target && URL.parse(target, page.url)?.href) ?? null };
}

function enclosureOf({ url, contentLength = 0 }: FetchedPage, declared: string): PageDetails["enclosure"] {
  const type = GENERIC_TYPE.test(declared) ? TYPE_BY_EXTENSION.get(extensionOf(url)) : declared;
  if (type === undefined || !MEDIA_TYPE.test(type)) return null;
  return { url, type, length: Number.isSafeInteger(contentLength) && contentLength > 0 ? contentLength : 0 };
}

/** An imported entry's page is fetched only for a missing title, or for the enclosure of what looks like audio or video. */
export function needsDetails(url: string, title: string | null | undefined): boolean {
  return !title || TYPE_BY_EXTENSION.has(extensionOf(url));
}

function extensionOf(url: string): string {
  return new URL(url).pathname.toLowerCase().match(/\.(\w+)$/)?.[1] ?? "";
}
