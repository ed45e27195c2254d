import type { FeedFormat } from "../../../shared/contracts/feed.ts";
import { mapUpTo } from "../../../shared/service/async/slices.ts";
import { MAX_FEED_BYTES } from "../queries.ts";
import { atomEntry, renderAtom } from "./atom.ts";
import { jsonEntry, renderJson } from "./json.ts";
import type { Digest, Feed, Item } from "./model.ts";
import { renderRss, rssEntry } from "./rss.ts";

interface Format {
  entry(publicUrl: string): (item: Item | Digest) => string;
  bytesIn(entry: string): number;
  document(feed: Feed, entries: string[]): Buffer | string;
}

const FORMATS: Record<FeedFormat, Format> = {
  rss: { entry: rssEntry, bytesIn: (utf8) => utf8.length, document: renderRss },
  atom: { entry: atomEntry, bytesIn: Buffer.byteLength, document: renderAtom },
  json: { entry: jsonEntry, bytesIn: Buffer.byteLength, document: renderJson },
};

/** Renders a feed with as many of its items as fit in MAX_FEED_BYTES. `nextUrlAfter` is told how many those are. */
export async function renderDocument(
  format: FeedFormat,
  feed: Omit<Feed, "nextUrl">,
  nextUrlAfter: (count: number) => string | undefined,
): Promise<Buffer> {
  const { entry, bytesIn, document } = FORMATS[format];
  const entries = await mapUpTo(feed.items, entry(feed.publicUrl), bytesIn, MAX_FEED_BYTES);
  // The loop would drop this entry too, but only after building a document of the largest size in vain.
  if (entries.length > 1 && entries.reduce((sum, one) => sum + bytesIn(one), 0) > MAX_FEED_BYTES) entries.pop();
  for (; ; entries.pop()) {
    const items = feed.items.slice(0, entries.length);
    const rendered = document({ ...feed, items, nextUrl: nextUrlAfter(items.length) }, entries);
    const bytes = typeof rendered === "string" ? Buffer.from(rendered) : rendered;
    if (bytes.length <= MAX_FEED_BYTES || entries.length <= 1) return bytes;
  }
}
