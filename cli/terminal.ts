/** Control characters but the line feed, and the marks that reorder the text after them. */
const ACTIVE = /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Makes other people's text safe to print, by replacing each character that a terminal would act on. */
export function printable(text: string, replace: (character: string) => string = () => " "): string {
  return text.replace(ACTIVE, replace);
}

/** JSON that is safe to print and keeps its value. `JSON.stringify` alone lets U+007F to U+009F through. */
export function printableJson(value: unknown): string {
  return printable(JSON.stringify(value), (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
