import { decodeHTML, decodeHTMLAttribute } from "entities";
import type { Nodes, Parents, Root, RootContent } from "mdast";
import { toMarkdown } from "mdast-util-to-markdown";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { SAFE_LINK } from "../../../../shared/html/markdown.ts";
import { baseAddress } from "./base-address.ts";
import { MAX_TEXT_LENGTH } from "./entry.ts";
import { isHtmlElement } from "./html-text.ts";
import { markdownTree } from "./markdown-tree.ts";
import { markupScanner } from "./markup-scanner.ts";

/** More than a note may hold, so that a note that is cut here is still counted as shortened. */
const MAX_CHARACTERS = LIMITS.note + 100;
/** Elements past this many only separate their text. */
const MAX_ELEMENTS = 400;
const PIECE_LENGTH = 4096;

const HIDDEN = /^(script|style|head|template|svg|iframe|object|form)$/;
const ONLY_LINE_BREAKS = /^(?:[^<]|<br\s*\/?>|<(?![a-z/!]))*$/i;
const CODE_SPAN = /(?<!`)`+[^`]+`+/g;
const FORMATTING_TAG = /^<\/?(a|b|i|u|s|q|p|em|strong|code|pre|cite|del|mark|span|sub|sup|ul|ol|li)[\s>]/i;
const ONE_PARAGRAPH = /^\s*<p>([^<]*)<\/p>\s*$/;
const PLAIN_WORDS = /^\p{L}[\p{L}\p{N} ,.;:?!'"’“”()%/–—-]*$/u;

/** Text may mention a tag, as in "use a <table>". HTML also closes one, or has one that needs no closing. */
function looksLikeHtml(text: string): boolean {
  if (/^\s*<blockquote[\s>]|<(br|p|hr|li)\s*\/?>|<(img\s[^<>]*src|a\s[^<>]*href)=/i.test(text)) return true;
  return [...text.matchAll(/<\/(?:\w+:)?(\w+)>/g)].some(([, name = ""]) => isHtmlElement(name.toLowerCase()));
}

/** A note from a field that should hold text, in which some tools put HTML. */
export function textOrHtmlNote(text: string | undefined): string | undefined {
  if (!text?.includes("<")) return text;
  const note = text.slice(0, MAX_TEXT_LENGTH);
  return isPlainlyHtml(note) ? htmlToMarkdown(note) : text;
}

/** A tag between backticks is Markdown's code, unless the whole note is inside an element. */
function isPlainlyHtml(note: string): boolean {
  const prose = note.replace(CODE_SPAN, "");
  if (!prose.includes("</")) return false;
  if (/^\s*<(p|div|ul|ol|blockquote)[\s>]/i.test(prose)) return true;
  if (note.match(CODE_SPAN)?.some((code) => code.includes("<"))) return false;
  return /<\/blockquote>|<a\s[^<>]*href=/i.test(prose) || hasOnlyFormatting(prose);
}

/** Some words are formatted, and no other tag is mentioned, which converting would lose. */
function hasOnlyFormatting(text: string): boolean {
  const tags = text.match(/<(?!br\b)\/?[a-z][^<>]*>/gi) ?? [];
  const closing = tags.filter((tag) => tag.startsWith("</"));
  if (2 * closing.length !== tags.length || !tags.every((tag) => FORMATTING_TAG.test(tag))) return false;
  const contents = Array.from(text.matchAll(/<\w[^<>]*>([^<]*)<\//g), ([, content = ""]) => content);
  return contents.some((content) => /^\S/.test(content) && /[\p{L}\p{N}]/u.test(content));
}

/** Keeps links, quotations, emphasis, lists and code. Text without elements may be Markdown already, and is kept. */
export function htmlToMarkdown(markup: string, base?: string): string {
  const html = markup.slice(0, MAX_TEXT_LENGTH);
  if (!html.includes("<") || !looksLikeHtml(html)) return decodeHTML(html).trim();
  const [, onlyParagraph = ""] = html.match(ONE_PARAGRAPH) ?? [];
  if (PLAIN_WORDS.test(onlyParagraph)) return onlyParagraph.replace(/ {2,}/g, " ").trim();
  if (ONLY_LINE_BREAKS.test(html)) return decodeHTML(html.replace(/<br\s*\/?>\n?/gi, "\n")).trim();
  const tree = parse(html, baseAddress(base));
  return plainParagraphs(tree) ?? toMarkdown(tree, { bullet: "-", rule: "-" }).trim();
}

/** Most notes need no escapes, and writing Markdown takes several times as long as reading the HTML. */
function plainParagraphs({ children }: Root): string | undefined {
  const onlyChild = (node: RootContent): Nodes | false =>
    node.type === "paragraph" && node.children.length === 1 && ((node as Parents).children[0] ?? false);
  const texts = children.map(onlyChild).map((node) => (node && node.type === "text" ? node.value : ""));
  return texts.every((text) => PLAIN_WORDS.test(text)) ? texts.join("\n\n") : undefined;
}

function parse(html: string, base: string | undefined): Root {
  const tree = markdownTree({ keepsLineEnds: !/<(p|br|div|li)[\s/>]/i.test(html) });
  const closedElements = new Set(Array.from(html.matchAll(/<\/(?:\w+:)?(\w+)/g), ([, name]) => name?.toLowerCase()));
  let hiddenBy: string | undefined;
  let characters = 0;
  let elements = 0;

  function show(text: string) {
    if (hiddenBy || characters > MAX_CHARACTERS) return;
    characters += tree.text(text, MAX_CHARACTERS + 1 - characters);
  }

  const scanner = markupScanner("html", {
    open(written, attributes, isSelfClosing) {
      const name = written.replace(/^.*:/, "");
      if (HIDDEN.test(name) && !isSelfClosing && closedElements.has(name)) hiddenBy ??= name;
      if (hiddenBy || characters > MAX_CHARACTERS) return;
      if (name === "img") return show(decodeHTMLAttribute(attributes.get("alt") ?? ""));
      if (++elements > MAX_ELEMENTS) return show(/^(br|p|div|li)$/.test(name) ? " " : "");
      const url = name === "a" ? webAddress(attributes.get("href"), base) : undefined;
      characters += url?.length ?? 0;
      tree.open(name, url);
    },
    close(written) {
      const name = written.replace(/^.*:/, "");
      if (name === hiddenBy) hiddenBy = undefined;
      else if (!hiddenBy) tree.close(name);
    },
    text: (raw) => show(decodeHTML(raw)),
  });
  // Each piece ends before a tag, so that no entity is split.
  for (let start = 0; start < html.length && characters <= MAX_CHARACTERS; ) {
    const nextTag = html.indexOf("<", start + PIECE_LENGTH);
    const end = nextTag < 0 ? html.length : nextTag;
    scanner.write(html.slice(start, end));
    start = end;
  }
  scanner.end();
  return tree.finish();
}

/** The address in an `href`, if a note may link to it. */
export function webAddress(href: string | undefined, base: string | undefined): string | undefined {
  const address = decodeHTMLAttribute(href ?? "").trim();
  if (address === "" || address.startsWith("#") || address.length > LIMITS.linkBytes) return undefined;
  if (SAFE_LINK.test(address)) return address;
  const resolved = URL.canParse(address, base) ? new URL(address, base).href : "";
  return /^https?:/.test(resolved) ? resolved : undefined;
}
