import { LRUCache } from "lru-cache";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Log } from "../../../shared/service/log.ts";
import type { FeedResponse } from "./response.ts";
import type { Topic } from "./topics.ts";
import type { Watcher } from "./watcher.ts";

export interface RenderedFeed {
  response: FeedResponse;
  topics: Topic[];
}

type Render = () => Promise<RenderedFeed>;

export interface FeedCache {
  /** The cached response, if it is known to be current. */
  get(key: string): FeedResponse | undefined;
  /** Renders a feed and caches it. Concurrent calls for one key share a render. */
  refresh(key: string, render: Render): Promise<FeedResponse>;
  stats(): { hits: number; misses: number; bytes: number };
}

interface Entry {
  response: FeedResponse;
  topics: Int32Array;
  /** The watcher's version from before the read, so that a change during the render also outdates the entry. */
  version: number;
  /** A response without Last-Modified expires at the next second, when a new render can have one. */
  expiresAt?: number;
}

/** An entry's memory apart from its body, topics and key. */
const OVERHEAD_BYTES = 2000;
const WARNING_INTERVAL_MS = 1000;

export function createFeedCache(megabytes: number, watcher: Watcher, log: Log): FeedCache {
  const entries = new LRUCache<string, Entry>({
    maxSize: Math.max(1, megabytes * 2 ** 20),
    sizeCalculation: ({ response, topics }, key) =>
      response.body.length + topics.byteLength + key.length + OVERHEAD_BYTES,
  });
  const pending = new Map<string, { version: number; entry: Promise<Entry> }>();
  let hits = 0;
  let misses = 0;
  let warnedAt = 0;

  const isOutdated = ({ version, topics }: Entry) => watcher.mayHaveChanged(version, topics);
  const isCurrent = (entry: Entry) => watcher.isListening() && !isOutdated(entry);

  /**
   * While Postgres fails, the cached entry stands in, unless it is outdated. A rebuild outdates every entry: a replay
   * reaches new bans and deletions last, so nothing could tell which entries show them.
   */
  function fallBack(key: string, err: unknown): Entry {
    const cached = entries.get(key);
    if (!cached || err instanceof Problem || isOutdated(cached)) {
      entries.delete(key);
      throw err;
    }
    if (Date.now() - warnedAt >= WARNING_INTERVAL_MS) {
      warnedAt = Date.now();
      log.warn({ err }, "reading a feed failed, so its cached copy was served");
    }
    return cached;
  }

  async function renderEntry(key: string, render: Render, version: number): Promise<Entry> {
    try {
      const { response, topics } = await render();
      const expiresAt = response.lastModified === undefined ? Math.floor(Date.now() / 1000 + 1) * 1000 : undefined;
      const entry = { response, topics: Int32Array.from(topics), version, expiresAt };
      entries.set(key, entry);
      return entry;
    } catch (error) {
      return fallBack(key, error);
    } finally {
      pending.delete(key);
    }
  }

  async function startOrJoin(key: string, render: Render): Promise<FeedResponse> {
    const version = watcher.version();
    const rendering = pending.get(key) ?? { version, entry: renderEntry(key, render, version) };
    pending.set(key, rendering);
    return (await rendering.entry).response;
  }

  return {
    get(key) {
      const entry = entries.get(key);
      if (!entry || !isCurrent(entry) || (entry.expiresAt && Date.now() >= entry.expiresAt)) return;
      entry.version = watcher.version();
      hits++;
      return entry.response;
    },
    refresh(key, render) {
      misses++;
      if (megabytes === 0) return render().then(({ response }) => response);
      const earlier = pending.get(key);
      if (!earlier) return startOrJoin(key, render);
      // That render began before this request, so it may miss a change, give a 404 for a site that has just joined,
      // or be refused because of the client that asked for it.
      const nothingChanged = earlier.version === watcher.version();
      return earlier.entry.then(
        (entry) => (nothingChanged || isCurrent(entry) ? entry.response : startOrJoin(key, render)),
        (error) => (error instanceof Problem ? startOrJoin(key, render) : Promise.reject(error)),
      );
    },
    stats: () => ({ hits, misses, bytes: entries.calculatedSize }),
  };
}
