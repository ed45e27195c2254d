import { LRUCache } from "lru-cache";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Copy } from "./response.ts";
import type { Topic } from "./topics.ts";
import type { Watcher } from "./watcher.ts";

export interface Rendering {
  copy: Copy;
  topics: Topic[];
}

export interface FeedCache {
  /** The copy under this key, if it is known to be current. */
  current(key: string): Copy | undefined;
  /** Renders and keeps a copy. In trouble it gives an earlier one, unless that is known to be out of date. */
  renew(key: string, render: () => Promise<Rendering>): Promise<Copy>;
  stats(): { hits: number; misses: number; bytes: number };
}

interface Entry {
  copy: Copy;
  topics: Int32Array;
  /** The watcher's moment from before the read, so a change during the render outdates the entry too. */
  moment: number;
  /** A copy without a Last-Modified is made again when it can have one. */
  expiresAt: number;
}

/** What an entry takes besides its body and key. */
const OVERHEAD_BYTES = 2000;

export function createFeedCache(megabytes: number, watcher: Watcher): FeedCache {
  const entries = new LRUCache<string, Entry>({
    maxSize: Math.max(1, megabytes * 2 ** 20),
    sizeCalculation: ({ copy, topics }, key) => copy.body.length + topics.byteLength + key.length + OVERHEAD_BYTES,
  });
  const underWay = new Map<string, { moment: number; entry: Promise<Entry> }>();
  let hits = 0;
  let misses = 0;

  async function renew(key: string, render: () => Promise<Rendering>, moment: number): Promise<Entry> {
    try {
      const { copy, topics } = await render();
      const nextSecond = Math.floor(Date.now() / 1000 + 1) * 1000;
      const expiresAt = copy.lastModified === undefined ? nextSecond : Number.POSITIVE_INFINITY;
      const entry = { copy, topics: Int32Array.from(topics), moment, expiresAt };
      entries.set(key, entry);
      return entry;
    } catch (error) {
      const earlier = entries.get(key);
      if (earlier && !isRefusal(error) && !watcher.changedSince(earlier.moment, earlier.topics)) return earlier;
      entries.delete(key);
      throw error;
    } finally {
      underWay.delete(key);
    }
  }

  async function startOrJoin(key: string, render: () => Promise<Rendering>): Promise<Copy> {
    const moment = watcher.now();
    const renewal = underWay.get(key) ?? { moment, entry: renew(key, render, moment) };
    underWay.set(key, renewal);
    return (await renewal.entry).copy;
  }

  function isCurrent({ moment, topics }: Entry): boolean {
    return watcher.heardAllSince(moment) && !watcher.changedSince(moment, topics);
  }

  return {
    current(key) {
      const entry = entries.get(key);
      if (!entry || !isCurrent(entry)) return;
      if (entry.copy.lastModified === undefined && Date.now() >= entry.expiresAt) return;
      entry.moment = watcher.now();
      hits++;
      return entry.copy;
    },
    renew(key, render) {
      misses++;
      if (megabytes === 0) return render().then(({ copy }) => copy);
      const begun = underWay.get(key);
      if (!begun) return startOrJoin(key, render);
      // That render began before this request, so it may have missed a change, or refuse a site that has since joined.
      const quiet = begun.moment === watcher.now();
      return begun.entry.then(
        (entry) => (quiet || isCurrent(entry) ? entry.copy : startOrJoin(key, render)),
        (error) => (isRefusal(error) ? startOrJoin(key, render) : Promise.reject(error)),
      );
    },
    stats: () => ({ hits, misses, bytes: entries.calculatedSize }),
  };
}

function isRefusal(error: unknown): boolean {
  return error instanceof Problem && error.status < 500;
}
