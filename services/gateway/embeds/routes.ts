import { readFile } from "node:fs/promises";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { type PageInfo, statsApi } from "../../../shared/contracts/stats.ts";
import { otherMethod } from "../../../shared/http/api.ts";
import { type Handler, isRead, pathOf } from "../../../shared/http/handler.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { API_HEADERS } from "../../../shared/http/responses.ts";
import { apiClient } from "../website/api-client.ts";
import { withQuery } from "../website/paths.ts";
import { renderBadge } from "./badge.ts";

const SCRIPT = { type: "text/javascript; charset=utf-8", seconds: 3600 };
const BADGE = { type: "image/svg+xml", seconds: 300 };

const badgeQuery = statsApi.getPageInfo.query.pick({ url: true });

/** What other sites put on their pages. Unlike the website, these read no cookie and answer any origin. */
export function embedRoutes(api: Handler, publicUrl: string): Map<string, Handler> {
  let script: string | undefined;

  const serveScript: Handler = async (request) => {
    script ??= await readScript(publicUrl);
    return cacheable(request, script, SCRIPT);
  };

  const serveBadge: Handler = async (request, meta) => {
    const { url } = readQuery(request.url, badgeQuery);
    const { count } = await apiClient(api, meta).get<PageInfo>(withQuery("/api/url/info", { url, limit: "1" }));
    return cacheable(request, renderBadge(count), BADGE);
  };

  return new Map([
    ["/embed.js", onlyReads(serveScript)],
    ["/badge.svg", onlyReads(serveBadge)],
  ]);
}

async function readScript(publicUrl: string): Promise<string> {
  const source = await readFile(new URL("embed.js", import.meta.url), "utf8");
  return source.replace('"https://reweb.invalid"', () => JSON.stringify(publicUrl));
}

function onlyReads(handle: Handler): Handler {
  return (request, meta) => {
    meta.route = pathOf(request);
    return isRead(request) ? handle(request, meta) : otherMethod(request, ["GET", "HEAD"]);
  };
}

function cacheable(request: Request, body: string, { type, seconds }: { type: string; seconds: number }): Response {
  const etag = `"${sha256(body).slice(0, 32)}"`;
  const headers = {
    ...API_HEADERS,
    "cache-control": `public, max-age=${seconds}`,
    "cross-origin-resource-policy": "cross-origin",
    etag,
  };
  if (request.headers.get("if-none-match")?.includes(etag)) return new Response(null, { status: 304, headers });
  return new Response(body, { headers: { ...headers, "content-type": type } });
}
