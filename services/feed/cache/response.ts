import { hash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { FEED_TYPES, type Format } from "../../../shared/contracts/feed.ts";
import { headerOf } from "../../../shared/http/handler.ts";
import { CORS } from "../../../shared/http/responses.ts";

/** A finished feed, in one encoding. */
export interface Copy {
  body: Uint8Array<ArrayBuffer>;
  /** The ETag without its weak mark. */
  tag: string;
  /** In seconds. Absent while another change could still be stamped with the same second. */
  lastModified: number | undefined;
  headers: Record<string, string>;
  unchangedHeaders: Record<string, string>;
}

/** Compressing is the largest cost of a miss, hence the fastest level. Handing it to a thread costs as much again. */
export function toCopy(bytes: Uint8Array, format: Format, gzip: boolean, lastModified: number | undefined): Copy {
  const tag = `"${hash("sha256", bytes, "base64url").slice(0, 22)}"`;
  // A copy of its own, since a Buffer can keep a far larger block of memory alive.
  const body = new Uint8Array(gzip ? gzipSync(bytes, { level: 1 }) : bytes);
  const unchangedHeaders = { etag: `W/${tag}`, "cache-control": "no-cache", vary: "Accept-Encoding", ...CORS };
  const headers: Record<string, string> = {
    "content-type": `${FEED_TYPES[format]}; charset=utf-8`,
    "content-length": String(body.length),
    ...unchangedHeaders,
  };
  if (gzip) headers["content-encoding"] = "gzip";
  if (lastModified !== undefined) headers["last-modified"] = new Date(lastModified * 1000).toUTCString();
  return { body, tag, lastModified, headers, unchangedHeaders };
}

export function respond(request: Request, copy: Copy): Response {
  return isUnchanged(request, copy)
    ? new Response(null, { status: 304, headers: copy.unchangedHeaders })
    : new Response(copy.body, { headers: copy.headers });
}

/** A date in the future is ignored: it would hide every change until then. */
function isUnchanged(request: Request, { tag, lastModified }: Copy): boolean {
  const tags = headerOf(request, "if-none-match");
  if (tags !== undefined) return tags.includes(tag) || tags === "*";
  const date = headerOf(request, "if-modified-since");
  if (date === undefined || lastModified === undefined) return false;
  const since = Date.parse(date);
  return since === lastModified * 1000 || (since > lastModified * 1000 && since <= Date.now());
}

export function acceptsGzip(request: Request): boolean {
  const accepted = headerOf(request, "accept-encoding") ?? "";
  if (!accepted.includes(";")) return /gzip|\*/i.test(accepted);
  const [, weight = "1"] = /gzip\s*(?:;\s*q=([\d.]+))?/i.exec(accepted) ??
    /\*\s*(?:;\s*q=([\d.]+))?/.exec(accepted) ?? ["", "0"];
  return Number(weight) > 0;
}
