import MarkdownIt, { type Env } from "markdown-it";
import { SAFE_LINK } from "../../../shared/html/markdown.ts";

const CODE_OR_TAG = /^(```|~~~)[\s\S]*?^\1|`[^`]*`|\\.|<(?!https?:|mailto:)(?=[a-z/!?])/gim;

const parser = new MarkdownIt("commonmark", { html: true, maxNesting: 20 });
parser.validateLink = () => true;

/**
 * A note's Markdown, to stand in another document. reweb shows HTML in a note as text, so tags are escaped.
 * Undefined if another renderer would still find HTML, an unsafe link, or a link definition, which would apply to
 * the other notes too.
 */
export function keptMarkdown(note: string): string | undefined {
  if (!/[<[]/.test(note)) return note;
  const escaped = note.replace(CODE_OR_TAG, (found) => (found === "<" ? "\\<" : found));

  const found: Env = {};
  const tokens = parser.parse(escaped, found).flatMap((token) => [token, ...(token.children ?? [])]);
  const isUnsafe = tokens.some((token) => {
    const address = token.attrGet("href") ?? token.attrGet("src");
    return token.type.startsWith("html_") || (address !== null && !SAFE_LINK.test(String(address)));
  });
  return isUnsafe || found.references ? undefined : escaped;
}
