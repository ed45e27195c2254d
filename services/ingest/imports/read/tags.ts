import { MAX_TAGS, MAX_TEXT_LENGTH } from "./entry.ts";
import { asTexts } from "./json-values.ts";

/** The tags in a JSON array or in Python's way of writing one. Undefined if the text has no brackets round it. */
export function parseTagList(text: string): string[] | undefined {
  if (!text.startsWith("[") || !text.endsWith("]")) return undefined;
  try {
    return asTexts(JSON.parse(text));
  } catch {
    const members = text.slice(1, -1).match(/'[^']{0,200}'(?=,|$)|"[^"]{0,200}"(?=,|$)|[^,\s][^,]*/g) ?? [];
    return members.map((member) => member.replace(/^(['"])(.*)\1$/, "$2"));
  }
}

/** The tags in a cell of a table, which each tool separates in its own way. */
export function parseTagCell(cell: string): string[] {
  const text = cell.slice(0, MAX_TEXT_LENGTH).trim();
  const separator = ["|", ",", ";", "\n"].find((mark) => text.includes(mark)) ?? ",";
  return parseTagList(text) ?? text.split(separator, MAX_TAGS).filter((tag) => tag !== "no_tag");
}
