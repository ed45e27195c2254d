import { LIMITS } from "../../../shared/contracts/limits.ts";
import type { SourcePreview } from "../../../shared/contracts/sources.ts";
import { tagKey } from "../../../shared/contracts/text.ts";
import { holdsSecret, looksPrivate } from "../../../shared/links/looks-private.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import { type CleanEntry, cleanEntry } from "../imports/clean.ts";
import type { Entry } from "../imports/read/entry.ts";
import { hasPasswordLine } from "../imports/read/passwords.ts";
import { linksIn } from "../imports/warning.ts";
import type { ParsedFeed } from "./parse.ts";
import { repeatedSecretTest } from "./secrets.ts";

/** A feed's entry, as it would be published. */
export interface SourceEntry extends CleanEntry {
  guid: string | undefined;
  /** Its place in the feed. */
  position: number;
  /** Why it is not to be published, if so. */
  skip: "private" | "untagged" | undefined;
}

export interface Reading extends Pick<SourcePreview, "sample" | "skipped"> {
  /** Newest first. */
  entries: SourceEntry[];
}

const SAMPLE_SIZE = 5;
const MAY_BE_TOKEN = /\d|[^/]{16}/;

function hasTag({ tags }: Entry, wanted: string | null): boolean {
  return wanted === null || tags.some((tag) => tagKey(tag.replace(/^#/, "")) === tagKey(wanted));
}

/** Cleans a feed's entries, and says which may be published. `addresses` are those by which the feed was reached. */
export async function toReading(feed: ParsedFeed, tag: string | null, addresses: string[]): Promise<Reading> {
  const now = Date.now();
  const latest = newestFirst(feed.entries).slice(0, LIMITS.sourceEntries);
  const positions = new Map(feed.entries.map((entry, position) => [entry, position]));
  const feeds = [...new Set(addresses)].map((address) => new URL(address));
  const secretTests = feeds.map(repeatedSecretTest);
  const repeatsSecret = (link: string) => secretTests.some((repeats) => repeats(link));
  const isPrivate = (link: string) => repeatsSecret(link) || isPrivateLink(link, feeds);

  const cleaned = await mapInSlices(latest, (entry): SourceEntry | undefined => {
    const clean = cleanEntry(entry, now);
    if (!clean) return undefined;
    const looksSecret =
      looksPrivate(clean.url) !== undefined ||
      repeatsSecret(clean.url) ||
      hasPasswordLine(clean.note) ||
      linksIn(clean.note).some(isPrivate);
    return {
      ...clean,
      post_url: clean.post_url && !isPrivate(clean.post_url) ? clean.post_url : null,
      ...([clean.via, clean.via_url].some((via) => via && isPrivate(via)) && { via: null, via_url: null }),
      guid: entry.entry_id,
      position: positions.get(entry) ?? 0,
      skip: looksSecret ? "private" : hasTag(entry, tag) ? undefined : "untagged",
    };
  });
  const entries = cleaned.filter((entry) => entry !== undefined);

  const skippedAs = (reason: SourceEntry["skip"]) => entries.filter(({ skip }) => skip === reason);
  return {
    entries,
    sample: skippedAs(undefined)
      .slice(0, SAMPLE_SIZE)
      .map(({ url, title, note, tags, post_url, at }) => ({ url, title, note, tags, post_url, at })),
    skipped: {
      private: feed.private + skippedAs("private").length,
      no_link: feed.unsupported + latest.length - entries.length,
      untagged: skippedAs("untagged").length,
    },
  };
}

/** A feed that does not date all its entries is taken to have its newest first. */
function newestFirst(entries: Entry[]): Entry[] {
  if (entries.some(({ at }) => at === null)) return entries;
  return entries.toSorted((a, b) => Date.parse(b.at ?? "") - Date.parse(a.at ?? ""));
}

/**
 * The feed's own host is one that the operator lets reweb reach, so links to it are private only if they hold a secret.
 * The feed's address may be such a secret, and some feeds make their entries' addresses from it.
 */
function isPrivateLink(link: string, feeds: URL[]): boolean {
  const url = new URL(link);
  const onThisHost = feeds.filter(({ hostname }) => hostname === url.hostname);
  if (onThisHost.length === 0) return looksPrivate(link) !== undefined;
  return holdsSecret(url) || onThisHost.some((feed) => givesAway(url, feed));
}

function givesAway(link: URL, feed: URL): boolean {
  // An address as plain as /feed.xml is no secret, and many blogs link to theirs under every post.
  if (feed.search === "" && !MAY_BE_TOKEN.test(feed.pathname)) return false;

  const parameters = [...feed.searchParams];
  const hasParameters = parameters.every(([name, value]) => link.searchParams.get(name) === value);
  const isBelow = link.pathname === feed.pathname || link.pathname.startsWith(`${feed.pathname}/`);
  return isBelow && hasParameters;
}
