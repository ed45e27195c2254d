import { noRoute, otherMethod } from "../../shared/http/api.ts";
import { type Handler, pathOf, targetOf } from "../../shared/http/handler.ts";
import { domainFeed } from "./feeds/domain.ts";
import { canonicalAddress } from "./feeds/feed.ts";
import { latestFeed } from "./feeds/latest.ts";
import { mergedFeed } from "./feeds/merged.ts";
import { pageFeed } from "./feeds/page.ts";
import { siteFeed } from "./feeds/site.ts";
import { trendingFeed } from "./feeds/trending.ts";
import type { Responder } from "./responder.ts";

const PREFIX = "/feed/";

/** Every feed other than a site's. Their names have no dot, so they cannot clash with a site name. */
const NETWORK_FEEDS = new Map([
  ["/feed/trending", trendingFeed],
  ["/feed/latest", latestFeed],
  ["/feed/merged", mergedFeed],
  ["/feed/url", pageFeed],
  ["/feed/domain", domainFeed],
]);

export function feedHandler(responder: Responder): Handler {
  return (request, meta) => {
    const fullPath = pathOf(request);
    if (!fullPath.startsWith(PREFIX)) throw noRoute(request);
    const path = fullPath.endsWith("/") ? fullPath.slice(0, -1) : fullPath;
    const networkFeed = NETWORK_FEEDS.get(path);
    meta.route = networkFeed ? path : "/feed/{site}";
    if (request.method !== "GET" && request.method !== "HEAD") return otherMethod(request, ["GET", "HEAD"]);

    // Most requests use the canonical address, so try the cache before parsing anything.
    const target = targetOf(request);
    const hit = responder.fromCache(request, target);
    if (hit) return hit;

    const feed = networkFeed ? networkFeed(request.url) : siteFeed(request.url, path.slice(PREFIX.length));
    const address = canonicalAddress(feed, feed.options);
    const cached = address === target ? undefined : responder.fromCache(request, address);
    return cached ?? responder.afresh(request, feed, address, meta.client);
  };
}
