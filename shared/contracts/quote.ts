import type { Paragraph } from "mdast";
import { toMarkdown } from "mdast-util-to-markdown";
import { LIMITS } from "./limits.ts";
import { codePoints, cut, oneLine } from "./text.ts";

/** Leaves a fifth of a note for the person's own words. */
const MAX_LENGTH = LIMITS.note * 0.8;

/** Selected text as a Markdown quote that reads as it did on the page. Empty if nothing was selected. */
export function quote(selection: string): string {
  const text = selection.trim();
  for (let length = MAX_LENGTH; ; length = Math.floor(length * 0.8)) {
    const kept = cut(text, length);
    const markdown = blockquote(kept === text ? text : `${kept.trimEnd()}…`);
    if (codePoints(markdown) <= MAX_LENGTH) return markdown;
  }
}

function blockquote(text: string): string {
  const children = text
    .split(/\r\n?|\n/)
    .map(oneLine)
    .join("\n")
    .trim()
    .split(/\n{2,}/)
    .filter((value) => value !== "")
    .map((value): Paragraph => ({ type: "paragraph", children: [{ type: "text", value }] }));
  return children.length === 0 ? "" : toMarkdown({ type: "blockquote", children }).trimEnd();
}
