import { checkedTags, within } from "../../shared/contracts/fields.ts";
import { LIMITS } from "../../shared/contracts/limits.ts";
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

/** Throws what the server would, so that nothing is queued only to be refused. */
export function checkNoteAndTags({ note, tags }: NoteAndTags): void {
  within(LIMITS.note, "note", note);
  checkedTags(tags);
}

/** Joins two notes, unless one already contains the other. */
export function joinNotes(first: string, second: string): string {
  if (second.includes(first.trim())) return second.trim() === "" ? first : second;
  return first.includes(second.trim()) ? first : `${first.trimEnd()}\n\n${second}`;
}

/** A three-way merge of two edits of `base`. If both rewrote the note, that is a conflict, and `merged` has mine. */
export function merge(
  base: NoteAndTags,
  mine: NoteAndTags,
  theirs: NoteAndTags,
): { merged: NoteAndTags; conflict: boolean } {
  const note = mergeNotes(base.note, mine.note, theirs.note);
  const tags = mergeTags(base.tags, mine.tags, theirs.tags);
  return { merged: { note: note ?? mine.note, tags }, conflict: note === undefined };
}

function mergeNotes(base: string, mine: string, theirs: string): string | undefined {
  if (theirs.trim() === base.trim()) return mine;
  if (mine.trim() === base.trim() || mine.trim() === theirs.trim()) return theirs;

  const myQuote = addedQuote(base, mine);
  if (myQuote) return joinNotes(theirs, myQuote);
  const theirQuote = addedQuote(base, theirs);
  if (theirQuote) return joinNotes(mine, theirQuote);

  const keepsAllOfTheirs = theirs.includes(base.trim()) && mine.includes(theirs.trim());
  return keepsAllOfTheirs || theirs.trim() === "" ? mine : undefined;
}

/** The quote at the end of `note`, if adding it was the only change to `base`. */
function addedQuote(base: string, note: string): string | undefined {
  const kept = base.trim() === "" ? "" : `${base.trimEnd()}\n\n`;
  if (!note.startsWith(kept)) return undefined;
  const added = note.slice(kept.length).trim();
  return added.split(/\n+/).every((line) => line.startsWith(">")) ? added : undefined;
}

function mergeTags(base: string[], mine: string[], theirs: string[]): string[] {
  if (base.join("\n") === theirs.join("\n")) return mine;
  const has = (tags: string[], tag: string) => tags.map(tagKey).includes(tagKey(tag));
  return cleanTags([
    ...theirs.filter((tag) => !has(base, tag) || has(mine, tag)),
    ...mine.filter((tag) => !has(base, tag)),
  ]);
}
