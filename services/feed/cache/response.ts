import { hash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { FEED_TYPES, type FeedFormat } from "../../../shared/contracts/feed.ts";
import { CORS } from "../../../shared/http/responses.ts";

/** A feed that is ready to send, in one content encoding. */
export interface FeedResponse {
  body: Uint8Array<ArrayBuffer>;
  /** The ETag without its `W/` prefix. */
  tag: string;
  /** In seconds. Absent while another change could still be stamped with the same second. */
  lastModified: number | undefined;
  headers: Record<string, string>;
  notModifiedHeaders: Record<string, string>;
}

/** Uses the fastest gzip level, since compression is the largest cost of a cache miss. */
export function prepareResponse(
  bytes: Uint8Array,
  format: FeedFormat,
  gzip: boolean,
  lastModified: number | undefined,
): FeedResponse {
  const tag = `"${hash("sha256", bytes, "base64url").slice(0, 22)}"`;
  // The bytes are copied because a cached Buffer can keep a much larger block of memory alive.
  const body = new Uint8Array(gzip ? gzipSync(bytes, { level: 1 }) : bytes);
  const notModifiedHeaders = { etag: `W/${tag}`, "cache-control": "no-cache", vary: "Accept-Encoding", ...CORS };
  const headers: Record<string, string> = {
    "content-type": `${FEED_TYPES[format]}; charset=utf-8`,
    "content-length": String(body.length),
    ...notModifiedHeaders,
  };
  if (gzip) headers["content-encoding"] = "gzip";
  if (lastModified !== undefined) headers["last-modified"] = new Date(lastModified * 1000).toUTCString();
  return { body, tag, lastModified, headers, notModifiedHeaders };
}

export function respond(request: Request, response: FeedResponse): Response {
  return isNotModified(request, response)
    ? new Response(null, { status: 304, headers: response.notModifiedHeaders })
    : new Response(response.body, { headers: response.headers });
}

/** An If-Modified-Since in the future is ignored, since it would hide every change until then. */
function isNotModified(request: Request, { tag, lastModified }: FeedResponse): boolean {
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
