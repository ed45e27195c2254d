import { Buffer } from "node:buffer";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import type { SourceEntry } from "./entries.ts";

/** What a source remembers of its entries: short digests, joined, with the most recently met first. */
export type Seen = Buffer;

const DIGEST_BYTES = 8;
/** Each entry takes two digests, so this is twice what the largest feed needs. */
const MOST_REMEMBERED = 4 * LIMITS.sourceEntries;
const DAY_MS = 24 * 60 * 60 * 1000;

function digest(text: string): string {
  return sha256(text).slice(0, 2 * DIGEST_BYTES);
}

function unpack(seen: Seen): Set<string> {
  return new Set(seen.toString("hex").match(new RegExp(`.{${2 * DIGEST_BYTES}}`, "g")));
}

function pack(digests: string[]): Seen {
  return Buffer.from([...new Set(digests)].slice(0, MOST_REMEMBERED).join(""), "hex");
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

/** What a source goes on with when its rules change: every entry that its feed has, and what it remembered. */
export function withEntries(seen: Seen, entries: SourceEntry[]): Seen {
  return pack([...unpack(seenAtFirst(entries)), ...unpack(seen)]);
}

/** Adds pages behind the digests of the feed's last reading, so that no number of them can push those out. */
export function withPages(seen: Seen, pageIds: string[]): Seen {
  const pages = pageIds.map((id) => digest(`page ${id}`));
  return pack([...unpack(seen)].toSpliced(MOST_REMEMBERED / 2, 0, ...pages));
}

interface News {
  /** The entries to publish, oldest first. */
  fresh: SourceEntry[];
  /** What to remember afterwards. The entries in `postponed` will still be fresh next time. */
  remember(postponed: SourceEntry[]): Seen;
}

/** A skipped entry is not remembered, so it is published if it gains the tag or stops looking private. */
export function findNews(entries: SourceEntry[], seen: Seen, connectedAt: Date): News {
  const known = unpack(seen);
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
      return pack([...used.flatMap(digestsOf), ...known]);
    },
  };
}
