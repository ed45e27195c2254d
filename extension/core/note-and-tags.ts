import type { Reweb } from "../../shared/contracts/records.ts";
import { cleanTags, tagKey } from "../../shared/contracts/text.ts";

/** What a person says about a page. */
export interface Words {
  note: string;
  tags: string[];
}

export const NO_WORDS: Words = { note: "", tags: [] };

export function wordsOf({ note, tags }: Pick<Reweb, "note" | "tags">): Words {
  return { note: note ?? "", tags };
}

export function sameWords(a: Words, b: Words): boolean {
  return a.note.trim() === b.note.trim() && a.tags.join("\n") === b.tags.join("\n");
}

/** Both notes, once each. */
export function joinNotes(first: string, second: string): string {
  if (second.includes(first.trim())) return second.trim() === "" ? first : second;
  return first.includes(second.trim()) ? first : `${first.trimEnd()}\n\n${second}`;
}

/** `mine` and `theirs` both began as `base`. Neither's writing is lost, and merging again changes nothing. */
export function merge(base: Words, mine: Words, theirs: Words): Words {
  const lacks = ({ tags }: Words, tag: string) => !tags.map(tagKey).includes(tagKey(tag));
  const tags = cleanTags([
    ...theirs.tags.filter((tag) => lacks(base, tag) || !lacks(mine, tag)),
    ...mine.tags.filter((tag) => lacks(base, tag)),
  ]);
  const note =
    theirs.note === base.note ? mine.note : mine.note === base.note ? theirs.note : joinNotes(theirs.note, mine.note);
  return { note, tags: sameWords(base, theirs) ? mine.tags : tags };
}
