import { otherMethod } from "../../shared/http/api.ts";
import { type Handler, pathOf, targetOf } from "../../shared/http/handler.ts";
import { digestFeed } from "./feeds/digest.ts";
import { domainFeed } from "./feeds/domain.ts";
import { canonicalAddress } from "./feeds/feed.ts";
import { homeFeed } from "./feeds/home.ts";
import { latestFeed } from "./feeds/latest.ts";
import { mergedFeed } from "./feeds/merged.ts";
import { pageFeed } from "./feeds/page.ts";
import { siteFeed } from "./feeds/site.ts";
import { trendingFeed } from "./feeds/trending.ts";
import { viaFeed } from "./feeds/via.ts";
import type { Responder } from "./responder.ts";

const PREFIX = "/feed/";
const HOME_PREFIX = "/feed/home/";

/** Every feed other than a site's. Their names have no dot, so they cannot clash with a site name. */
const NETWORK_FEEDS = new Map([
  ["/feed/trending", trendingFeed],
  ["/feed/latest", latestFeed],
  ["/feed/digest", digestFeed],
  ["/feed/merged", mergedFeed],
  ["/feed/url", pageFeed],
  ["/feed/domain", domainFeed],
  ["/feed/via", viaFeed],
]);

export function feedHandler(responder: Responder, api: Handler): Handler {
  return (request, meta) => {
    const fullPath = pathOf(request);
    if (!fullPath.startsWith(PREFIX)) return api(request, meta);
    const path = fullPath.endsWith("/") ? fullPath.slice(0, -1) : fullPath;
    const networkFeed = NETWORK_FEEDS.get(path);
    const [prefix, feedOfSite] = path.startsWith(HOME_PREFIX) ? [HOME_PREFIX, homeFeed] : [PREFIX, siteFeed];
    meta.route = networkFeed ? path : `${prefix}{site}`;
    if (request.method !== "GET" && request.method !== "HEAD") return otherMethod(request, ["GET", "HEAD"]);

    // Most requests use the canonical address, so try the cache before parsing anything.
    const target = targetOf(request);
    const hit = responder.fromCache(request, target);
    if (hit) return hit;

    const feed = networkFeed ? networkFeed(request.url) : feedOfSite(request.url, path.slice(prefix.length));
    const address = canonicalAddress(feed, feed.options);
    const cached = address === target ? undefined : responder.fromCache(request, address);
    return cached ?? responder.afresh(request, feed, address, meta.client);
  };
}
