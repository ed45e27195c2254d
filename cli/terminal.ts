/** Control characters but the line feed, and the marks that reorder the text after them. */
const ACTIVE = /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/**
 * Makes other people's text safe to print, by spelling out each character that a terminal would act on, as in \u009b.
 * JSON stays valid and keeps its value.
 */
export function printable(text: string): string {
  return text.replace(ACTIVE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
