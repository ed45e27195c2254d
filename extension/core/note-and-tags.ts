import type { Reweb } from "../../shared/contracts/records.ts";
import { cleanTags, tagKey } from "../../shared/contracts/text.ts";

export interface NoteAndTags {
  note: string;
  tags: string[];
}

export const NO_NOTE_OR_TAGS: NoteAndTags = { note: "", tags: [] };

export function noteAndTagsOf({ note, tags }: Pick<Reweb, "note" | "tags">): NoteAndTags {
  return { note: note ?? "", tags };
}

export function sameNoteAndTags(a: NoteAndTags, b: NoteAndTags): boolean {
  return a.note.trim() === b.note.trim() && a.tags.join("\n") === b.tags.join("\n");
}

/** Joins two notes, unless one already contains the other. */
export function joinNotes(first: string, second: string): string {
  if (second.includes(first.trim())) return second.trim() === "" ? first : second;
  return first.includes(second.trim()) ? first : `${first.trimEnd()}\n\n${second}`;
}

/** A three-way merge of two edits of `base`. It loses no text from either, and is idempotent. */
export function merge(base: NoteAndTags, mine: NoteAndTags, theirs: NoteAndTags): NoteAndTags {
  const lacks = ({ tags }: NoteAndTags, tag: string) => !tags.map(tagKey).includes(tagKey(tag));
  const tags = cleanTags([
    ...theirs.tags.filter((tag) => lacks(base, tag) || !lacks(mine, tag)),
    ...mine.tags.filter((tag) => lacks(base, tag)),
  ]);
  const note =
    theirs.note === base.note ? mine.note : mine.note === base.note ? theirs.note : joinNotes(theirs.note, mine.note);
  return { note, tags: sameNoteAndTags(base, theirs) ? mine.tags : tags };
}
