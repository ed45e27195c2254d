import type { Element, Nodes } from "hast";
import { fromParse5 } from "hast-util-from-parse5";
import { type Schema, sanitize } from "hast-util-sanitize";
import { h } from "hastscript";
import { parseFragment } from "parse5";
import { USER_LINK_REL } from "./text.ts";

const NOTE_SCHEMA: Schema = {
  tagNames: "a blockquote br code em h1 h2 h3 h4 h5 h6 hr li ol p pre strong ul".split(" "),
  attributes: { a: ["href", "title"], ol: ["start"] },
  protocols: { href: ["http", "https", "mailto"] },
};

/** A note's HTML as a tree that is safe to put in a page. */
export function sanitizeNote(html: string): Nodes {
  const tree = sanitize(fromParse5(parseFragment(html)), NOTE_SCHEMA);
  const all = [tree];
  for (const node of all) {
    if (node.type === "element") fitIntoPage(node);
    if ("children" in node) all.push(...node.children);
  }
  return tree;
}

function fitIntoPage(element: Element): void {
  // A note's headings would break the page's outline.
  if (/^h\d$/.test(element.tagName)) Object.assign(element, h("p", h("strong", element.children)));
  // CSS gives each paragraph its direction, but cannot choose the side for a list's markers or a quotation's rule.
  if (["ul", "ol", "blockquote"].includes(element.tagName)) element.properties.dir = "auto";
  if (element.tagName !== "a") return;
  element.properties.rel = USER_LINK_REL.split(" ");
  if (element.children.length === 0) element.children.push({ type: "text", value: String(element.properties.href) });
}

/** The words of a note's HTML, without its markup. */
export function noteText(html: string): string {
  const textOf = (node: Nodes): string =>
    node.type === "text" ? node.value : "children" in node ? node.children.map(textOf).join("") : "";
  return textOf(sanitizeNote(html));
}
