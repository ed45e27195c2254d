import { LRUCache } from "lru-cache";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Log } from "../../../shared/service/log.ts";
import type { FeedResponse, Validator } from "./response.ts";
import type { Topic } from "./topics.ts";
import type { Watcher } from "./watcher.ts";

export interface RenderedFeed {
  response: FeedResponse;
  topics: Topic[];
}

type Render = () => Promise<RenderedFeed>;

/** Feeds by their address, which is a path and a query. */
export interface FeedCache {
  /** The cached response, if it is known to be current. */
  get(address: string, gzip: boolean): FeedResponse | undefined;
  /** The feed's validator, if it is known to be current and `matches`. Validators are kept long after bodies. */
  validate(address: string, matches: (validator: Validator) => boolean): Validator | undefined;
  /** The cached response, however outdated. */
  earlier(address: string, gzip: boolean): FeedResponse | undefined;
  /** Renders a feed and caches it. Concurrent calls for one feed share a render. */
  refresh(address: string, gzip: boolean, render: Render): Promise<FeedResponse>;
  stats(): { hits: number; misses: number; bytes: number };
}

interface Dependencies {
  topics: Int32Array;
  /** The watcher's version from before the read, so that a change during the render also outdates the entry. */
  version: number;
}

interface Entry extends Dependencies {
  response: FeedResponse;
  /** A response without Last-Modified expires at the next second, when a new render can have one. */
  expiresAt?: number;
}

/** An entry's memory apart from its body, topics and key. */
const ENTRY_OVERHEAD_BYTES = 2000;
const VALIDATOR_OVERHEAD_BYTES = 500;
/** Memory per byte of a body. Replaced bodies wait for the garbage collector, and leave gaps that malloc keeps. */
const BODY_WEIGHT = 1.3;
const WARNING_INTERVAL_MS = 1000;

/** Lower than any version of the watcher's. */
const OUTDATED = -1;

const keyOf = (address: string, gzip: boolean) => (gzip ? `gzip${address}` : address);

/** Validators may take a quarter of `megabytes` from the bodies. In a small cache they may grow past that, to 16 MB. */
export function createFeedCache(megabytes: number, watcher: Watcher, log: Log): FeedCache {
  const maxBytes = megabytes * 2 ** 20;
  const entries = new LRUCache<string, Entry>({
    maxSize: Math.max(1, maxBytes),
    sizeCalculation: ({ response, topics }, key) =>
      Math.ceil(BODY_WEIGHT * response.body.length) + topics.byteLength + key.length + ENTRY_OVERHEAD_BYTES,
  });
  const validators = new LRUCache<string, Validator & Dependencies>({
    maxSize: Math.max(16 * 2 ** 20, maxBytes / 4),
    sizeCalculation: ({ topics }, address) => topics.byteLength + address.length + VALIDATOR_OVERHEAD_BYTES,
  });
  const pending = new Map<string, { version: number; entry: Promise<Entry> }>();
  let hits = 0;
  let misses = 0;
  let warnedAt = 0;

  const isOutdated = ({ version, topics }: Dependencies) => watcher.mayHaveChanged(version, topics);
  const isCurrent = (entry: Dependencies) => watcher.isListening() && !isOutdated(entry);

  /** Counts a hit if the entry is current, and saves the next request from checking the same changes. */
  function confirm(entry: Dependencies): boolean {
    if (!isCurrent(entry)) return false;
    entry.version = watcher.version();
    hits++;
    return true;
  }

  function makeRoomForValidators(): void {
    const roomForEntries = maxBytes - Math.min(validators.calculatedSize, maxBytes / 4);
    while (entries.calculatedSize > roomForEntries) entries.pop();
  }

  /** While Postgres fails, the cached entry stands in, unless it is outdated. */
  function fallBack(key: string, err: unknown): Entry {
    const cached = entries.get(key);
    // A refusal, such as a 410 or a rebuild's 503, may be the only sign of a change that the watcher missed.
    if (cached && err instanceof Problem) cached.version = OUTDATED;
    if (!cached || cached.version === OUTDATED || isOutdated(cached)) throw err;
    if (Date.now() - warnedAt >= WARNING_INTERVAL_MS) {
      warnedAt = Date.now();
      log.warn({ err }, "reading a feed failed, so its cached copy was served");
    }
    return cached;
  }

  async function renderEntry(address: string, key: string, render: Render, version: number): Promise<Entry> {
    try {
      const rendered = await render();
      const { response } = rendered;
      const { tag, lastModified } = response;
      const topics = Int32Array.from(rendered.topics);
      const expiresAt = lastModified === undefined ? Math.floor(Date.now() / 1000 + 1) * 1000 : undefined;
      const entry = { response, topics, version, expiresAt };
      entries.set(key, entry);
      validators.set(address, { tag, lastModified, topics, version });
      makeRoomForValidators();
      return entry;
    } catch (error) {
      return fallBack(key, error);
    } finally {
      pending.delete(key);
    }
  }

  async function startOrJoin(address: string, key: string, render: Render): Promise<FeedResponse> {
    const version = watcher.version();
    const rendering = pending.get(key) ?? { version, entry: renderEntry(address, key, render, version) };
    pending.set(key, rendering);
    return (await rendering.entry).response;
  }

  return {
    get(address, gzip) {
      const entry = entries.get(keyOf(address, gzip));
      if (!entry || (entry.expiresAt && Date.now() >= entry.expiresAt)) return;
      return confirm(entry) ? entry.response : undefined;
    },
    validate(address, matches) {
      const validator = validators.get(address);
      return validator && matches(validator) && confirm(validator) ? validator : undefined;
    },
    earlier: (address, gzip) => entries.get(keyOf(address, gzip))?.response,
    refresh(address, gzip, render) {
      misses++;
      if (megabytes === 0) return render().then(({ response }) => response);
      const key = keyOf(address, gzip);
      const renderAnew = () => startOrJoin(address, key, render);
      const begun = pending.get(key);
      if (!begun) return renderAnew();
      // That render began before this request, so it may miss a change, give a 404 for a site that has just joined,
      // or be refused because of the client that asked for it.
      const nothingChanged = begun.version === watcher.version();
      return begun.entry.then(
        (entry) => (nothingChanged || isCurrent(entry) ? entry.response : renderAnew()),
        (error) => (error instanceof Problem ? renderAnew() : Promise.reject(error)),
      );
    },
    stats: () => ({ hits, misses, bytes: entries.calculatedSize + validators.calculatedSize }),
  };
}
