import { attribute, elements, firstElement, type HtmlDocument } from "../../../../shared/html/parse.ts";

const DESCRIPTION_NAMES = ["description", "og:description"];

export const DESCRIPTION_NOT_ENOUGH =
  "The token is in the page's description. That does not count for an address with a path, for a site that was proven in another way, or for a name that moved away.";

/** Hosted blogs fill these tags from the blog's tagline, often with other words around it. */
export function hasTokenInDescription(document: HtmlDocument, token: string): boolean {
  const head = firstElement(document, "head");
  return [...elements(document, "meta")].some((meta) => {
    const names = ["name", "property"].map((key) => attribute(meta, key)?.trim().toLowerCase() ?? "");
    const isDescription = meta.parentNode === head && names.some((name) => DESCRIPTION_NAMES.includes(name));
    return isDescription && (attribute(meta, "content") ?? "").includes(token);
  });
}
