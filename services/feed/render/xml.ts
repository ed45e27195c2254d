import type { Element, Nodes } from "xast";
import { toXml } from "xast-util-to-xml";
import { x } from "xastscript";
import { storable } from "../../../shared/contracts/text.ts";
import { siteName } from "../../../shared/links/site.ts";

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

export const WFW_NAMESPACE = "http://wellformedweb.org/CommentAPI/";

/** Escapes text ahead of the serialiser, which calls a function for each `&` in a note. */
function withEscapedText(node: Nodes): Nodes {
  if ("children" in node) return { ...node, children: node.children.map(withEscapedText) } as Nodes;
  return node.type === "text" ? { type: "raw", value: node.value.replace(/&/g, "&amp;").replace(/</g, "&lt;") } : node;
}

/** The serialiser lets `]]>`, U+FFFE and U+FFFF through, any of which makes a document ill-formed. */
export function serialise(tree: Nodes): string {
  const xml = toXml(withEscapedText(tree), { allowDangerousXml: true, closeEmptyElements: true, tightClose: true });
  return storable(xml).replaceAll("&#x26;", "&amp;").replaceAll("&#x3C;", "&lt;").replaceAll("]]>", "]]&gt;");
}

export function withoutEndTag(element: Element): string {
  return serialise(element).slice(0, -`</${element.name}>`.length);
}

export function optional(name: string, text: string | null | undefined): Element | undefined {
  return text ? x(name, text) : undefined;
}

export function siteElement(name: string, siteUrl: string): Element {
  return x(name, { href: siteUrl }, siteName(siteUrl));
}
