import { LRUCache } from "lru-cache";
import { Problem } from "../../shared/contracts/problem.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { clientNetwork } from "../../shared/http/client-address.ts";
import { createShare, type Share } from "../../shared/service/async/share.ts";
import type { FeedCache, RenderedFeed } from "./cache/cache.ts";
import { acceptsGzip, type FeedResponse, isNotModified, notModified, prepareResponse } from "./cache/response.ts";
import type { Watcher } from "./cache/watcher.ts";
import { canonicalAddress, type FeedOptions, type FeedRequest, type ReadContext } from "./feeds/feed.ts";
import { redirectToNewName, SiteMoved } from "./feeds/moved.ts";
import { isAdopted, rendererName } from "./projections/rerender.ts";
import { FeedIsLarge } from "./queries.ts";
import { renderDocument } from "./render/document.ts";
import { RENDERER_VERSION } from "./render/rss.ts";

export interface ResponderContext extends ReadContext {
  /** The connections of costly feeds. */
  costly: Sql;
  /** Gives clients turns on the `costly` connections. */
  costlyShare: Share;
  cacheControl: string;
  hubUrl: string | undefined;
}

export interface Responder {
  /** Answers without rendering or Postgres, if the cache knows the feed at this canonical address to be current. */
  fromCache(request: Request, address: string): Response | undefined;
  /** Reads and renders the feed. */
  afresh(request: Request, feed: FeedRequest, address: string, client: string): Promise<Response>;
}

/** A feed of many long notes or links takes turns with others like it. */
const LARGE_FEEDS_AT_ONCE = 2;

export function createResponder(context: ResponderContext, cache: FeedCache, watcher: Watcher): Responder {
  const { publicUrl, instanceName, cacheControl, costlyShare } = context;
  const ownRenderer = rendererName(context);
  // Saves the read that finds a feed to be large.
  const largeFeeds = new LRUCache<string, true>({ max: 1000, ttl: 60_000 });
  const largeShare = createShare(LARGE_FEEDS_AT_ONCE, "Too many large feeds are being asked for.");

  /** Sets Last-Modified only if that second was settled before the read. If it has settled since, reads once more. */
  async function render(feed: FeedRequest, gzip: boolean, using: ReadContext, mayRetry = true): Promise<RenderedFeed> {
    const { format, limit } = feed.options;
    const settled = watcher.settledSecond();
    const renderer = format === "rss" ? RENDERER_VERSION : undefined;
    const { channel, items, hasMore, cursorAfter, topics, changedAt } = await feed.read({ ...using, renderer });
    if (mayRetry && changedAt >= settled && Date.now() >= (changedAt + 1) * 1000) {
      await watcher.settle();
      if (changedAt < watcher.settledSecond()) return render(feed, gzip, using, false);
    }
    const urlOf = (options?: Partial<FeedOptions>) => publicUrl + canonicalAddress(feed, options);
    const hubUrl = feed.isHubTopic ? context.hubUrl : undefined;
    const addresses = { publicUrl, id: urlOf(), selfUrl: urlOf(feed.options), hubUrl };
    const bytes = await renderDocument(format, { ...channel, ...addresses, instanceName, items }, (count) =>
      hasMore || count < items.length ? urlOf({ format, limit, cursor: cursorAfter(count) }) : undefined,
    );
    // While replicas differ in REWEB_NAME, one date must not stand for two titles of a network feed.
    const mayDate = changedAt < settled && (channel.author !== undefined || (await isAdopted(using.sql, ownRenderer)));
    const lastModified = mayDate ? changedAt : undefined;
    const link = hubUrl && `<${hubUrl}>; rel="hub", <${addresses.selfUrl}>; rel="self"`;
    return { response: await prepareResponse(bytes, { format, gzip, cacheControl, lastModified, link }), topics };
  }

  const smallContext: ReadContext = { ...context, onlyIfSmall: true };
  const costlyContext: ReadContext = { ...context, sql: context.costly, pipeline: (read) => read(context.costly) };
  // A large feed stays out of the pipeline, where it would hold up the site feeds behind it.
  const largeContext: ReadContext = { ...context, pipeline: (read) => read(context.sql) };

  function renderInTurn(feed: FeedRequest, gzip: boolean, client: string): Promise<RenderedFeed> {
    if (feed.costly) return costlyShare(clientNetwork(client), () => render(feed, gzip, costlyContext));
    const address = canonicalAddress(feed);
    const renderLarge = () => largeShare(clientNetwork(client), () => render(feed, gzip, largeContext));
    if (largeFeeds.has(address)) return renderLarge();
    return render(feed, gzip, smallContext).catch((error) => {
      if (!(error instanceof FeedIsLarge)) throw error;
      largeFeeds.set(address, true);
      return renderLarge();
    });
  }

  function respond(request: Request, response: FeedResponse): Response {
    return isNotModified(request, response)
      ? notModified(response, cacheControl)
      : new Response(response.body, { headers: response.headers });
  }

  return {
    fromCache(request, address) {
      const validator = cache.validate(address, (known) => isNotModified(request, known));
      if (validator) return notModified(validator, cacheControl);
      const response = cache.get(address, acceptsGzip(request));
      return response && respond(request, response);
    },
    async afresh(request, feed, address, client) {
      const gzip = acceptsGzip(request);
      try {
        return respond(request, await cache.refresh(address, gzip, () => renderInTurn(feed, gzip, client)));
      } catch (error) {
        if (error instanceof SiteMoved && feed.namePlace) {
          return redirectToNewName(request, publicUrl, feed.namePlace, error.newName);
        }
        const earlier = error instanceof Problem && error.status === 503 && cache.earlier(address, gzip);
        if (earlier && (await feed.mayServeCopy?.(context, earlier.lastModified))) return respond(request, earlier);
        throw error;
      }
    },
  };
}
