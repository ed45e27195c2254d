import type { Root as Html } from "hast";
import { toHtml } from "hast-util-to-html";
import { h } from "hastscript";
import { parseFragment } from "parse5";
import { fromMarkdown } from "./markdown.ts";

/** What a note costs grows with its markers, links and lines. A note past these limits stays plain text. */
const MAX_MARKERS = 500;
const MAX_LINKS = 200;
const MAX_LINES = 250;
const MARKER = /[*_[\]>`]|:\/\/|www\.|(?<![^\s>])(?:[-+]|\d+[.)])(?!\S)/gi;
const LINK = /:\/\/(?:www\.)?|www\./gi;

/** Guards against a long link that is defined once and referenced hundreds of times. */
const MAX_HTML_LENGTH = 50_000;

/** A note's Markdown as safe HTML: typed HTML shows as text, and an image becomes a link. */
export function noteHtml(note: string): string {
  const tree = isCostly(note) ? undefined : fromMarkdown(note);
  const html = tree ? htmlOf(tree) : "";
  // A note such as "[Update]: fixed" is a link definition, which renders as nothing.
  return html === "" || html.length > MAX_HTML_LENGTH ? htmlOf(asParagraphs(note)) : html;
}

function isCostly(note: string): boolean {
  return countOf(MARKER, note) > MAX_MARKERS || countOf(LINK, note) > MAX_LINKS || note.split("\n").length > MAX_LINES;
}

function countOf(pattern: RegExp, text: string): number {
  return text.match(pattern)?.length ?? 0;
}

export function htmlOf(tree: Html): string {
  return toHtml(tree, { characterReferences: { useNamedReferences: true } });
}

function asParagraphs(note: string): Html {
  const lines = (text: string) => text.split("\n").flatMap((line, index) => (index ? [h("br"), `\n${line}`] : [line]));
  const paragraphs = note.split(/\n{2,}/).map((text) => h("p", lines(text)));
  const separated = paragraphs.flatMap((paragraph, index) => (index ? ["\n", paragraph] : [paragraph]));
  return h(null, separated);
}

/** For RSS's description, which some clients take as text and others as HTML: escaped only if HTML would change it. */
export function textOrEscaped(text: string): string {
  if (!/<[a-z/!?]|&[a-z#]/i.test(text)) return text;
  const [node, ...rest] = /<[a-z]/i.test(text) ? [] : parseFragment(text).childNodes;
  const unchanged = node !== undefined && "value" in node && node.value === text && rest.length === 0;
  return unchanged ? text : text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
