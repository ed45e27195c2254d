import { LIMITS } from "./limits.ts";

// With the u flag, the surrogate range matches only halves that have no partner.
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to remove
const UNSTORABLE = /[\u0000-\u0008\u000B\u000C\u000E-\u001F\uD800-\uDFFF\uFFFE\uFFFF]/gu;

// Most text needs no cleaning, which these find out several times faster than replacing does.
const MAY_BE_UNSTORABLE = new RegExp(UNSTORABLE.source);
const MAY_NEED_JOINING = new RegExp(`${UNSTORABLE.source}|[\\t\\r\\n\\u0085\\u2028\\u2029]| {2}`);

const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

/** Removes what XML or Postgres cannot hold. */
export function storable(text: string): string {
  return MAY_BE_UNSTORABLE.test(text) ? text.replace(UNSTORABLE, "") : text;
}

export function codePoints(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

/** At most `limit` code points, cut between the characters that a reader sees. */
export function cut(text: string, limit: number): string {
  if (text.length <= limit) return text;
  const longest = Array.from(text.slice(0, 2 * limit))
    .slice(0, limit)
    .join("");
  if (longest.length === text.length) return text;
  const boundary = graphemes.segment(text.slice(0, longest.length + 2)).containing(longest.length)?.index;
  return boundary ? longest.slice(0, boundary) : longest;
}

export function oneLine(text: string): string {
  if (!MAY_NEED_JOINING.test(text)) return text.trim();
  return storable(text.replace(/[\v\f]/g, " "))
    .replace(/[ \t\r\n\u0085\u2028\u2029]+/g, " ")
    .trim();
}

export function cleanTitle(text: string): string | null {
  return cut(oneLine(text), LIMITS.title).trimEnd() || null;
}

/** Line ends become LF, since an XML parser would change a CR anyway. The length is the caller's to check. */
export function cleanNote(text: string): string | null {
  const note = storable(text).replace(/\r\n?/g, "\n");
  return note.trim() === "" ? null : note;
}

/** The form in which tags are compared, without regard to case. */
export function tagKey(tag: string): string {
  return oneLine(tag).normalize("NFC").toUpperCase().toLowerCase();
}

/** Drops blanks and repeats, keeping each tag's first spelling. Lengths are the caller's to check. */
export function cleanTags(tags: readonly string[]): string[] {
  const byKey = new Map<string, string>();
  for (const tag of tags.map(oneLine)) {
    if (tag !== "" && !byKey.has(tagKey(tag))) byKey.set(tagKey(tag), tag);
  }
  return [...byKey.values()];
}

/** Commas separate tags, except inside one of `saved`: a tag from the API or an import may hold a comma. */
export function splitTags(typed: string, saved: string[]): string[] {
  // No form field holds a NUL, so it can stand in for the commas that stay.
  let text = `,${typed},`;
  for (const tag of saved.filter((candidate) => candidate.includes(","))) {
    const kept = `,${tag.replaceAll(",", "\0")},`;
    text = text.replace(`,${tag},`, () => kept).replace(`, ${tag},`, () => kept);
  }
  return cleanTags(text.split(",").map((tag) => tag.replaceAll("\0", ",")));
}
