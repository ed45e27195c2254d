import type { SourceEntry } from "./entries.ts";
import type { Feed } from "./feed-reader.ts";
import { findNews, joinSeen, seenAtFirst } from "./seen.ts";
import type { SourceRow, StartingPoint } from "./store.ts";

/**
 * A new source starts after every entry that its feed has. If the site has this feed already under other rules, it
 * starts where those sources are, so that it can replace them: an entry that they were about to publish is still new,
 * and a page that was deleted stays so.
 */
export async function startingPoint(feed: Feed, sources: SourceRow[]): Promise<StartingPoint> {
  const earlier = sources.filter(({ url }) => url === feed.address);
  const waiting: SourceEntry[] = [];
  for (const source of earlier) {
    const { entries } = await feed.readAs(source);
    waiting.push(...findNews(entries, source.seen, source.created_at).fresh);
  }

  // Under another `link`, an entry has another page but the same guid.
  const guids = new Set(waiting.flatMap(({ guid }) => guid ?? []));
  const pages = new Set(waiting.map(({ page_id }) => page_id));
  const passed = feed.reading.entries.filter(({ guid = "", page_id }) => !guids.has(guid) && !pages.has(page_id));
  return {
    seen: joinSeen([seenAtFirst(passed), ...earlier.map(({ seen }) => seen)]),
    // Without validators, the first check reads the waiting entries again.
    ...(waiting.length > 0 ? { etag: null, last_modified: null } : feed.validators),
  };
}
