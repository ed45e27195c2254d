import { hash } from "node:crypto";
import { promisify } from "node:util";
import { gzip, gzipSync } from "node:zlib";
import { FEED_TYPES, type FeedFormat } from "../../../shared/contracts/feed.ts";
import { CORS } from "../../../shared/http/responses.ts";

/** What decides whether a reader's copy of a feed is current. It is the same in every content encoding. */
export interface Validator {
  /** The ETag without its `W/` prefix. */
  tag: string;
  /** In seconds. Absent while another change could still be stamped with the same second. */
  lastModified: number | undefined;
}

/** A feed that is ready to send, in one content encoding. */
export interface FeedResponse extends Validator {
  body: Uint8Array<ArrayBuffer>;
  headers: Record<string, string>;
}

interface Delivery {
  format: FeedFormat;
  gzip: boolean;
  cacheControl: string;
  lastModified: number | undefined;
  /** The `Link` header. */
  link?: string;
}

/** Shared caches may keep a feed for `maxAge` seconds. A reader's own cache must always ask. */
export function cacheControlFor(maxAge: number): string {
  return maxAge > 0 ? `s-maxage=${maxAge}, max-age=0` : "no-cache";
}

function cachingHeaders(tag: string, cacheControl: string): Record<string, string> {
  return { etag: `W/${tag}`, "cache-control": cacheControl, vary: "Accept-Encoding", ...CORS };
}

const MAX_BYTES_ON_MAIN_THREAD = 256 * 1024;

/** Uses the fastest gzip level, since compression is the largest cost of a cache miss. */
function compress(bytes: Uint8Array): Buffer | Promise<Buffer> {
  return (bytes.length > MAX_BYTES_ON_MAIN_THREAD ? promisify(gzip) : gzipSync)(bytes, { level: 1 });
}

export async function prepareResponse(bytes: Uint8Array, delivery: Delivery): Promise<FeedResponse> {
  const { format, cacheControl, lastModified } = delivery;
  const tag = `"${hash("sha256", bytes, "base64url").slice(0, 22)}"`;
  // The bytes are copied because a cached Buffer can keep a much larger block of memory alive.
  const body = new Uint8Array(delivery.gzip ? await compress(bytes) : bytes);
  const headers: Record<string, string> = {
    "content-type": `${FEED_TYPES[format]}; charset=utf-8`,
    "content-length": String(body.length),
    ...cachingHeaders(tag, cacheControl),
  };
  if (delivery.gzip) headers["content-encoding"] = "gzip";
  if (delivery.link) headers.link = delivery.link;
  if (lastModified !== undefined) headers["last-modified"] = new Date(lastModified * 1000).toUTCString();
  return { body, tag, lastModified, headers };
}

export function notModified({ tag }: Validator, cacheControl: string): Response {
  return new Response(null, { status: 304, headers: cachingHeaders(tag, cacheControl) });
}

/** An If-Modified-Since in the future is ignored, since it would hide every change until then. */
export function isNotModified(request: Request, { tag, lastModified }: Validator): boolean {
  const tags = request.headers.get("if-none-match");
  if (tags !== null) return tags.includes(tag) || tags === "*";
  const date = request.headers.get("if-modified-since");
  if (date === null || lastModified === undefined) return false;
  const since = Date.parse(date);
  return since === lastModified * 1000 || (since > lastModified * 1000 && since <= Date.now());
}

export function acceptsGzip(request: Request): boolean {
  const accepted = request.headers.get("accept-encoding") ?? "";
  if (!accepted.includes(";")) return /gzip|\*/i.test(accepted);
  const [, weight = "1"] = /gzip\s*(?:;\s*q=([\d.]+))?/i.exec(accepted) ??
    /\*\s*(?:;\s*q=([\d.]+))?/.exec(accepted) ?? ["", "0"];
  return Number(weight) > 0;
}
