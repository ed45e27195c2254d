import type { Format } from "../../shared/contracts/feed.ts";
import { noRoute, otherMethod } from "../../shared/http/api.ts";
import { type Handler, pathOf, targetOf } from "../../shared/http/handler.ts";
import type { FeedCache, Rendering } from "./cache/cache.ts";
import { acceptsGzip, respond, toCopy } from "./cache/response.ts";
import type { Watcher } from "./cache/watcher.ts";
import { domainFeed } from "./feeds/domain.ts";
import type { FeedRequest, ReadContext, View } from "./feeds/feed.ts";
import { mergedFeed } from "./feeds/merged.ts";
import { pageFeed } from "./feeds/page.ts";
import { siteFeed } from "./feeds/site.ts";
import { trendingFeed } from "./feeds/trending.ts";
import { renderAtom } from "./render/atom.ts";
import { renderJson } from "./render/json.ts";
import type { Feed } from "./render/model.ts";
import { renderRss } from "./render/rss.ts";

const PREFIX = "/feed/";

/** No site can have one of these names, since none has a dot. */
const NETWORK_FEEDS = new Map([
  ["/feed/trending", trendingFeed],
  ["/feed/merged", mergedFeed],
  ["/feed/url", pageFeed],
  ["/feed/domain", domainFeed],
]);

const RENDERERS: Record<Format, (feed: Feed) => Buffer> = {
  rss: renderRss,
  atom: (feed) => Buffer.from(renderAtom(feed)),
  json: (feed) => Buffer.from(renderJson(feed)),
};

export function feedHandler(context: ReadContext, cache: FeedCache, watcher: Watcher): Handler {
  const { publicUrl } = context;
  const withoutFragments = { ...context, renderer: undefined };

  /** Gives a Last-Modified only if, before the read began, no change could any longer be stamped with its second. */
  async function render(asked: FeedRequest, gzip: boolean, mayRetry = true): Promise<Rendering> {
    const { format, limit } = asked.view;
    const settled = watcher.settledSecond();
    const contents = await asked.read(format === "rss" ? context : withoutFragments);
    const { channel, items, nextCursor, topics, changedAt } = contents;
    if (mayRetry && changedAt >= settled && Date.now() >= (changedAt + 1) * 1000) {
      await watcher.settle();
      if (changedAt < watcher.settledSecond()) return render(asked, gzip, false);
    }
    const bytes = RENDERERS[format]({
      publicUrl,
      id: publicUrl + addressOf(asked, {}),
      selfUrl: publicUrl + addressOf(asked, asked.view),
      nextUrl: nextCursor === null ? undefined : publicUrl + addressOf(asked, { format, limit, cursor: nextCursor }),
      items,
      ...channel,
    });
    return { copy: toCopy(bytes, format, gzip, changedAt < settled ? changedAt : undefined), topics };
  }

  return (request, meta) => {
    const fullPath = pathOf(request);
    if (!fullPath.startsWith(PREFIX)) throw noRoute(request);
    const path = fullPath.endsWith("/") ? fullPath.slice(0, -1) : fullPath;
    const networkFeed = NETWORK_FEEDS.get(path);
    meta.route = networkFeed ? path : "/feed/{site}";
    if (request.method !== "GET" && request.method !== "HEAD") return otherMethod(request, ["GET", "HEAD"]);

    // Most readers ask in the spelling under which a feed is cached, and then nothing needs parsing.
    const gzip = acceptsGzip(request);
    const encoding = gzip ? "gzip" : "";
    const keyAsTyped = encoding + targetOf(request);
    const asTyped = cache.current(keyAsTyped);
    if (asTyped) return respond(request, asTyped);

    const asked = networkFeed ? networkFeed(request.url) : siteFeed(request.url, path.slice(PREFIX.length));
    const key = encoding + addressOf(asked, asked.view);
    const current = key === keyAsTyped ? undefined : cache.current(key);
    if (current) return respond(request, current);
    return cache.renew(key, () => render(asked, gzip)).then((copy) => respond(request, copy));
  };
}

/** The one spelling of a feed's address, with defaults left out. */
function addressOf({ path, parameters }: FeedRequest, { format = "rss", limit = 50, cursor }: Partial<View>): string {
  const pairs = parameters.map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  if (format !== "rss") pairs.push(`format=${format}`);
  if (limit !== 50) pairs.push(`limit=${limit}`);
  if (cursor !== undefined) pairs.push(`cursor=${encodeURIComponent(cursor)}`);
  return pairs.length > 0 ? `${path}?${pairs.join("&")}` : path;
}
