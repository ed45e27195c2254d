import type { Element, Nodes } from "xast";
import { toXml } from "xast-util-to-xml";
import { x } from "xastscript";
import { storable } from "../../../shared/contracts/text.ts";
import { siteName } from "../../../shared/links/site.ts";

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

export const WFW_NAMESPACE = "http://wellformedweb.org/CommentAPI/";

const ESCAPES: Record<string, string> = { "&#x26;": "&amp;", "&#x3C;": "&lt;", "]]>": "]]&gt;" };

/** The serialiser lets `]]>`, U+FFFE and U+FFFF through, any of which makes a document ill-formed. */
export function serialise(tree: Nodes | Nodes[]): string {
  const xml = storable(toXml(tree, { closeEmptyElements: true, tightClose: true }));
  return xml.replace(/&#x26;|&#x3C;|]]>/g, (found) => ESCAPES[found] ?? found);
}

export function optional(name: string, text: string | null | undefined): Element | undefined {
  return text ? x(name, text) : undefined;
}

export function siteElement(name: string, siteUrl: string): Element {
  return x(name, { href: siteUrl }, siteName(siteUrl));
}
