import { decodeHTML } from "entities";
import { MAX_TEXT_LENGTH } from "./entry.ts";
import { markupScanner } from "./markup-scanner.ts";

const PARAGRAPHS = /^(p|div|blockquote|pre|h[1-6]|ul|ol|dl|table|hr|figure|section|article|header|footer|aside)$/;
const LINES = /^(br|li|tr|dt|dd|figcaption)$/;
const INLINE =
  /^(a|abbr|audio|b|big|center|cite|code|del|em|font|i|iframe|img|ins|kbd|mark|picture|q|s|small|source|span|strike|strong|sub|sup|tbody|td|th|thead|time|tt|u|video|wbr|html|head|body|meta|link)$/;
const HIDDEN = /^(script|style)$/;

export function isHtmlElement(name: string): boolean {
  return INLINE.test(name) || LINES.test(name) || PARAGRAPHS.test(name);
}

/** The text that a browser would show. Plain text keeps its line breaks, and words in angle brackets. */
export function htmlToText(markup: string): string {
  const html = markup.slice(0, MAX_TEXT_LENGTH);
  if (!html.includes("<") || !html.includes(">")) return decodeHTML(html).trim();
  const hasLayout = /<(p|br|div|li)[\s/>]/i.test(html);
  const pieces: string[] = [];
  let gap = "";
  let isHidden = false;
  let isPreformatted = false;

  function show(text: string) {
    if (isHidden) return;
    const spaced = hasLayout && !isPreformatted ? text.replace(/[ \t\r\n]+/g, " ") : text;
    if (gap && spaced.trim() === "") return;
    if (gap) pieces.push((pieces.pop() ?? "").trimEnd(), gap);
    pieces.push(decodeHTML(gap && !isPreformatted ? spaced.trimStart() : spaced));
    gap = "";
  }
  function boundary(name: string, isOpening: boolean) {
    if (HIDDEN.test(name)) isHidden = isOpening;
    if (name === "pre") isPreformatted = isOpening;
    if (PARAGRAPHS.test(name) || (name === "br" && gap)) gap = "\n\n";
    else if (LINES.test(name)) gap ||= "\n";
    else if (name === "td" || name === "th") gap ||= " ";
  }

  const scanner = markupScanner("html", {
    open(name, attributes, isSelfClosing, words) {
      boundary(name, true);
      const isWord = !isHtmlElement(name) && !hasLayout && !isSelfClosing && attributes.size === 0;
      if (isWord && !html.includes("</")) show(`<${words}>`);
    },
    close: (name) => boundary(name, false),
    text: show,
  });
  scanner.write(html);
  scanner.end();
  return pieces.join("").trim();
}
