import { joinNotes, NO_NOTE_OR_TAGS, type NoteAndTags, sameNoteAndTags } from "./note-and-tags.ts";
import type { Found, QueuedReweb, SendOutcome } from "./state.ts";

/** A blocked entry is kept for its text alone, and waits for nothing. */
export function isBlocked({ trouble }: QueuedReweb): boolean {
  return trouble?.code === "blocked";
}

/** The reweb that this entry builds on was deleted, so it waits for the member to choose. */
export function isOrphaned({ trouble }: QueuedReweb): boolean {
  return trouble?.code === "reweb_unknown";
}

/** Whether a click's popup may have shown a note or tags from an earlier visit, which the server has not confirmed. */
export function showsRememberedWords({ editOf, waited, earlier, base = NO_NOTE_OR_TAGS }: QueuedReweb): boolean {
  return !editOf && (waited || earlier.length > 0) && !sameNoteAndTags(base, NO_NOTE_OR_TAGS);
}

/** The note and tags that the reweb will have once this entry is sent, as far as this browser knows. */
export function expectedWords({ words, earlier, base = NO_NOTE_OR_TAGS }: QueuedReweb): NoteAndTags {
  if (earlier.length > 0) return words;
  return { note: joinNotes(base.note, words.note), tags: base.tags };
}

/** The entry after another click on its page, which may bring another quote. */
export function clickedAgain(entry: QueuedReweb, quote: string): QueuedReweb {
  const words = { ...entry.words, note: joinNotes(entry.words.note, quote) };
  const earlier = entry.earlier.length > 0 ? [...entry.earlier, entry.words] : [];
  return { ...entry, words, earlier, trouble: undefined };
}

/** The entry after its form was saved. The form showed the rival note, if any, so saving replaces that. */
export function edited(entry: QueuedReweb, words: NoteAndTags): QueuedReweb {
  const { rivalNote, base = NO_NOTE_OR_TAGS } = entry;
  return {
    ...entry,
    words,
    earlier: [...entry.earlier, entry.words, expectedWords(entry)],
    base: rivalNote === undefined ? base : { ...base, note: rivalNote },
    rivalNote: undefined,
    trouble: isBlocked(entry) ? entry.trouble : undefined,
  };
}

/** The entry once the server has said what it has. A deleted reweb's words are dropped, unless they were shown. */
export function lookedUp(entry: QueuedReweb, found: Found): QueuedReweb {
  const isBaseStale = found === "nothing" && !entry.editOf && !showsRememberedWords(entry);
  return { ...entry, found, base: isBaseStale ? undefined : entry.base };
}

/** An entry that changes a sent reweb from `base` to `words`. */
export function queuedEdit({ id, reweb, found }: SendOutcome, words: NoteAndTags, base: NoteAndTags): QueuedReweb {
  return {
    id,
    url: reweb.url,
    title: reweb.title,
    words,
    earlier: [base],
    base,
    editOf: reweb.id,
    found,
    waited: true,
  };
}

/** An orphaned entry as a new reweb, with the words that the member chose. */
export function startedAfresh({ id, url, title }: QueuedReweb, words: NoteAndTags): QueuedReweb {
  return { id, url, title, words, earlier: [] };
}
