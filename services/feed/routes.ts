import type { FeedFormat } from "../../shared/contracts/feed.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { COSTLY_CONNECTIONS } from "../../shared/database/database.ts";
import { noRoute, otherMethod } from "../../shared/http/api.ts";
import { clientNetwork } from "../../shared/http/client-address.ts";
import { type Handler, pathOf, targetOf } from "../../shared/http/handler.ts";
import { createShare } from "../../shared/service/async/share.ts";
import type { FeedCache, RenderedFeed } from "./cache/cache.ts";
import { acceptsGzip, prepareResponse, respond } from "./cache/response.ts";
import type { Watcher } from "./cache/watcher.ts";
import { domainFeed } from "./feeds/domain.ts";
import type { FeedOptions, FeedRequest, ReadContext } from "./feeds/feed.ts";
import { latestFeed } from "./feeds/latest.ts";
import { mergedFeed } from "./feeds/merged.ts";
import { pageFeed } from "./feeds/page.ts";
import { siteFeed } from "./feeds/site.ts";
import { trendingFeed } from "./feeds/trending.ts";
import { renderAtom } from "./render/atom.ts";
import { renderJson } from "./render/json.ts";
import type { Feed } from "./render/model.ts";
import { RENDERER_VERSION, renderRss } from "./render/rss.ts";

const PREFIX = "/feed/";

/** Every feed other than a site's. Their names have no dot, so they cannot clash with a site name. */
const NETWORK_FEEDS = new Map([
  ["/feed/trending", trendingFeed],
  ["/feed/latest", latestFeed],
  ["/feed/merged", mergedFeed],
  ["/feed/url", pageFeed],
  ["/feed/domain", domainFeed],
]);

const RENDERERS: Record<FeedFormat, (feed: Feed) => Buffer> = {
  rss: renderRss,
  atom: (feed) => Buffer.from(renderAtom(feed)),
  json: (feed) => Buffer.from(renderJson(feed)),
};

export function feedHandler(context: ReadContext & { costly: Sql }, cache: FeedCache, watcher: Watcher): Handler {
  const { publicUrl } = context;
  const costlyShare = createShare(COSTLY_CONNECTIONS, "Too many large feeds are being asked for.");

  /** Sets Last-Modified only if that second was settled before the read. If it has settled since, reads once more. */
  async function render(feed: FeedRequest, gzip: boolean, mayRetry = true): Promise<RenderedFeed> {
    const { format, limit } = feed.options;
    const settled = watcher.settledSecond();
    const renderer = format === "rss" ? RENDERER_VERSION : undefined;
    const sql = feed.costly ? context.costly : context.sql;
    const { channel, items, hasMore, cursorAfter, topics, changedAt } = await feed.read({ ...context, sql, renderer });
    if (mayRetry && changedAt >= settled && Date.now() >= (changedAt + 1) * 1000) {
      await watcher.settle();
      if (changedAt < watcher.settledSecond()) return render(feed, gzip, false);
    }
    const urlOf = (options?: Partial<FeedOptions>) => publicUrl + canonicalAddress(feed, options);
    const addresses = { publicUrl, id: urlOf(), selfUrl: urlOf(feed.options) };
    const nextUrl = hasMore ? urlOf({ format, limit, cursor: cursorAfter(items.length) }) : undefined;
    const bytes = RENDERERS[format]({ ...channel, ...addresses, nextUrl, items });
    return { response: prepareResponse(bytes, format, gzip, changedAt < settled ? changedAt : undefined), topics };
  }

  return (request, meta) => {
    const fullPath = pathOf(request);
    if (!fullPath.startsWith(PREFIX)) throw noRoute(request);
    const path = fullPath.endsWith("/") ? fullPath.slice(0, -1) : fullPath;
    const networkFeed = NETWORK_FEEDS.get(path);
    meta.route = networkFeed ? path : "/feed/{site}";
    if (request.method !== "GET" && request.method !== "HEAD") return otherMethod(request, ["GET", "HEAD"]);

    // Most requests use the canonical address, so try the cache before parsing anything.
    const gzip = acceptsGzip(request);
    const encoding = gzip ? "gzip" : "";
    const rawKey = encoding + targetOf(request);
    const hit = cache.get(rawKey);
    if (hit) return respond(request, hit);

    const feed = networkFeed ? networkFeed(request.url) : siteFeed(request.url, path.slice(PREFIX.length));
    const key = encoding + canonicalAddress(feed, feed.options);
    const cached = key === rawKey ? undefined : cache.get(key);
    if (cached) return respond(request, cached);
    const read = () => render(feed, gzip);
    const readInTurn = () => costlyShare(clientNetwork(meta.client), read);
    return cache.refresh(key, feed.costly ? readInTurn : read).then((response) => respond(request, response));
  };
}

/** A feed's path and query, with parameters in a fixed order and defaults left out. */
function canonicalAddress({ path, parameters }: FeedRequest, options: Partial<FeedOptions> = {}): string {
  const { format = "rss", limit = 50, cursor } = options;
  const pairs = parameters.map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  if (format !== "rss") pairs.push(`format=${format}`);
  if (limit !== 50) pairs.push(`limit=${limit}`);
  if (cursor !== undefined) pairs.push(`cursor=${encodeURIComponent(cursor)}`);
  return pairs.length > 0 ? `${path}?${pairs.join("&")}` : path;
}
