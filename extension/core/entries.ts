import { joinNotes, NO_NOTE_OR_TAGS, type NoteAndTags } from "./note-and-tags.ts";
import type { QueuedReweb } from "./state.ts";

/** A blocked entry is kept for its text alone, and waits for nothing. */
export function isBlocked({ trouble }: QueuedReweb): boolean {
  return trouble?.code === "blocked";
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
