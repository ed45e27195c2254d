import type { Root as Html } from "hast";
import { toHtml } from "hast-util-to-html";
import { h } from "hastscript";
import type { Nodes, Root } from "mdast";
import { parseFragment } from "parse5";
import remarkBreaks from "remark-breaks";
import remarkParse from "remark-parse";
import remarkRehype from "remark-rehype";
import { unified } from "unified";

const markdown = unified()
  .use(remarkParse)
  .data("micromarkExtensions", [{ disable: { null: ["htmlFlow", "htmlText"] } }])
  .use(remarkBreaks)
  .use(() => (tree: Root) => makeLinksSafe(tree))
  .use(remarkRehype);

/** Most notes are plain lines, and skip the parser, which costs fifty times as much as these two patterns. */
const PLAIN_LINE = /^(?!\d+[.)])[\p{L}\p{N}"'“‘][^\t\\`*[\]<]*(?<! )$/u;
const ENTITY_OR_EMPHASIS = /&#?\w+;|(?<![a-z\d])_|_(?![a-z\d])/i;

/** The parser recurses on nesting and is quadratic in markers and lines. A note past these limits stays plain text. */
const MAX_MARKERS = 500;
const MAX_LINES = 250;
const DEEP_NESTING = /^(?:[ \t]*(?:>|[-+*][ \t]|\d+[.)][ \t])){20}|[*_[]{50}/m;

/** Guards against a long link that is defined once and referenced hundreds of times. */
const MAX_HTML_LENGTH = 50_000;

/** A note's Markdown as safe HTML: typed HTML shows as text, and an image becomes a link. */
export function noteHtml(note: string): string {
  if (isPlain(note)) return htmlOf(asParagraphs(note));
  const html = isSlowToParse(note) ? "" : htmlOf(fromMarkdown(note));
  // A note such as "[Update]: fixed" is a link definition, which renders as nothing.
  return html === "" || html.length > MAX_HTML_LENGTH ? htmlOf(asParagraphs(note)) : html;
}

function isPlain(note: string): boolean {
  return !ENTITY_OR_EMPHASIS.test(note) && note.split(/\n+/).every((line) => PLAIN_LINE.test(line));
}

function isSlowToParse(note: string): boolean {
  const markers = note.match(/[*_[\]>`]|(?<![^\s>])(?:[-+]|\d+[.)])(?!\S)/g)?.length ?? 0;
  return markers > MAX_MARKERS || note.split("\n").length > MAX_LINES || DEEP_NESTING.test(note);
}

export function fromMarkdown(note: string): Html {
  return markdown.runSync(markdown.parse(note)) as Html;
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

/** Turns images into links, and reduces to text any link that is nested or is not http, https or mailto. */
function makeLinksSafe(tree: Root): void {
  const all: Nodes[] = [tree];
  for (const node of all) if ("children" in node) all.push(...node.children);
  const targets = new Map(
    all.flatMap((node) => (node.type === "definition" ? [[node.identifier, node.url] as const] : [])).reverse(),
  );

  function rewrite(node: Nodes, insideLink: boolean): Nodes[] {
    const isLink = /^(link|image)/.test(node.type);
    const children = "children" in node ? node.children.flatMap((child) => rewrite(child, insideLink || isLink)) : [];
    if (!isLink) return [Object.assign(node, "children" in node ? { children } : {})];
    const url = ("url" in node ? node.url : "identifier" in node ? targets.get(node.identifier) : undefined) ?? "";
    const text = "alt" in node ? [{ type: "text", value: node.alt || url } as const] : children;
    if (insideLink || !/^(https?:\/\/|mailto:)/i.test(url)) return text;
    const title = "title" in node ? node.title : undefined;
    return [{ type: "link", url, title, children: text } as Nodes];
  }

  rewrite(tree, false);
}

/** For RSS's description, which some clients take as text and others as HTML: escaped only if HTML would change it. */
export function textOrEscaped(text: string): string {
  if (!/<[a-z/!?]|&[a-z#]/i.test(text)) return text;
  const [node, ...rest] = /<[a-z]/i.test(text) ? [] : parseFragment(text).childNodes;
  const unchanged = node !== undefined && "value" in node && node.value === text && rest.length === 0;
  return unchanged ? text : text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
