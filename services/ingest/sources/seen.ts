import { Buffer } from "node:buffer";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import type { SourceEntry } from "./entries.ts";
import type { Feed } from "./feed-reader.ts";

/**
 * What a source remembers of its entries: two lists of short digests, each with the most recent first. Before the
 * divider are the known entries, which it never publishes. After it are all that it has met, even those that it left
 * out. They count only when its rules change.
 */
export type Seen = Buffer;

const DIGEST_BYTES = 8;
/** Each entry takes two digests, so this is twice what the largest feed needs. */
const MOST_REMEMBERED = 4 * LIMITS.sourceEntries;
const MOST_MET = 2 * LIMITS.sourceEntries;
const DIVIDER = "00".repeat(DIGEST_BYTES);
const DAY_MS = 24 * 60 * 60 * 1000;

function digest(text: string): string {
  return sha256(text).slice(0, 2 * DIGEST_BYTES);
}

function unpack(seen: Seen): { known: string[]; met?: string[] } {
  const digests: string[] = seen.toString("hex").match(new RegExp(`.{${2 * DIGEST_BYTES}}`, "g")) ?? [];
  const divider = digests.indexOf(DIVIDER);
  return divider < 0 ? { known: digests } : { known: digests.slice(0, divider), met: digests.slice(divider + 1) };
}

function pack(known: string[], met?: string[]): Seen {
  const first = (most: number, digests: string[]) => [...new Set(digests)].slice(0, most);
  const rest = met ? [DIVIDER, ...first(MOST_MET, met)] : [];
  return Buffer.from([...first(MOST_REMEMBERED, known), ...rest].join(""), "hex");
}

/**
 * An entry is known by its guid and by its link, so it stays known when either changes. A guid that several entries
 * share says nothing, and neither does the link of an entry that is not to be published.
 */
function digestsIn(entries: SourceEntry[]): Map<SourceEntry, string[]> {
  const uses = new Map<string | undefined, number>();
  for (const { guid } of entries) uses.set(guid, (uses.get(guid) ?? 0) + 1);

  function digestsOf({ guid, page_id, skip }: SourceEntry): string[] {
    const byGuid = guid !== undefined && uses.get(guid) === 1 ? [digest(`guid ${guid}`)] : [];
    return skip && byGuid.length > 0 ? byGuid : [...byGuid, digest(`page ${page_id}`)];
  }
  return new Map(entries.map((entry) => [entry, digestsOf(entry)]));
}

/** What a new source starts with: every entry that its feed has. */
export function seenAtFirst(entries: SourceEntry[]): Seen {
  return pack([...digestsIn(entries).values()].flat());
}

/** Adds pages behind the digests of the feed's last reading, so that no number of them can push those out. */
export function withPages(seen: Seen, pageIds: string[]): Seen {
  const pages = pageIds.map((id) => digest(`page ${id}`));
  const { known, met } = unpack(seen);
  return pack(known.toSpliced(MOST_REMEMBERED / 2, 0, ...pages), met);
}

function everyDigestOf({ guid, page_id }: SourceEntry): string[] {
  return [...(guid === undefined ? [] : [digest(`guid ${guid}`)]), digest(`page ${page_id}`)];
}

/** Notes every entry that a feed has, whatever the rules make of it. */
export function withMet(seen: Seen, { reading, parsed }: Feed): Seen {
  const { known, met = [] } = unpack(seen);
  const guids = parsed.guids.slice(0, MOST_MET).map((guid) => digest(`guid ${guid}`));
  return pack(known, [...reading.entries.flatMap(everyDigestOf), ...guids, ...met]);
}

/**
 * Makes every entry that was met a known one. Under another `link` an entry has another page, and a guid alone is too
 * weak a proof that it is new, so then all of `entries`, which the feed has now, become known too.
 */
export function seenUnderNewRules(seen: Seen, entries: SourceEntry[], { linkChanged }: { linkChanged: boolean }): Seen {
  const { known, met } = unpack(seen);
  const doubtful = linkChanged || !met ? entries.flatMap(everyDigestOf) : [];
  return pack([...doubtful, ...(met ?? []), ...known], met);
}

interface News {
  /** The entries to publish, oldest first. */
  fresh: SourceEntry[];
  /** What to remember afterwards. The entries in `postponed` will still be fresh next time. */
  remember(postponed: SourceEntry[]): Seen;
}

/** A skipped entry is not remembered, so it is published if it gains the tag or stops looking private. */
export function findNews(entries: SourceEntry[], seen: Seen, connectedAt: Date): News {
  const memory = unpack(seen);
  const known = new Set(memory.known);
  const digests = digestsIn(entries);
  const digestsOf = (entry: SourceEntry) => digests.get(entry) ?? [];
  const isKnown = (entry: SourceEntry) => digestsOf(entry).some((each) => known.has(each));

  // When an entry is deleted from a feed of fixed length, one from before the source was connected enters at its end.
  const oldestKnown = entries.findLast(isKnown);
  const tooOld = Math.min(Date.parse(oldestKnown?.at ?? ""), connectedAt.getTime() - DAY_MS);
  const lastKnownPosition = Math.max(...entries.filter(isKnown).map(({ position }) => position));
  const hasResurfaced = ({ at, position }: SourceEntry) =>
    position > lastKnownPosition && Date.parse(at ?? "") < tooOld;

  const pages = new Set<string>();
  const fresh = entries
    .filter((entry) => !entry.skip && !isKnown(entry) && !hasResurfaced(entry))
    .reverse()
    .filter(({ page_id }) => !pages.has(page_id) && pages.add(page_id));

  return {
    fresh,
    remember(postponed) {
      const waiting = new Set(postponed.map(({ page_id }) => page_id));
      const used = entries.filter((entry) => isKnown(entry) || !(entry.skip || waiting.has(entry.page_id)));
      return pack([...used.flatMap(digestsOf), ...known], memory.met);
    },
  };
}
