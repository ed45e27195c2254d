import { randomUUID } from "node:crypto";
import type { Element } from "hast";
import { hiddenFields } from "../components/forms.ts";
import { type Context, currentPath, type Page, viewerOf } from "../context.ts";
import { localPath, withParameters } from "../paths.ts";
import { markVersion } from "./version.ts";

/** Random for each showing of a page, so that a form which is sent twice can be told from a new one. */
export const FORM_ID = "form_id";
/** The site that was signed in when the form was shown. */
export const FORM_SITE = "as";
/** The page that showed the form. */
export const FORM_PAGE = "form_page";

/** The page on which the visitor began: this one, or after a POST the one that showed the form. */
export function startingPage(context: Context): string {
  return context.request.method === "POST" ? localPath(context.form.get(FORM_PAGE) ?? "") : currentPath(context);
}

/** For the answer to a POST, the address that drafts.js puts in the history in its place, or "" if there is none. */
export function formAddress(context: Context, page: Page): string | undefined {
  if (context.request.method !== "POST") return undefined;
  if (page.address === null) return "";
  // An upload names no page, and is sent to the one that shows its form.
  const ownPath = currentPath(context, { [FORM_ID]: undefined, [FORM_SITE]: undefined });
  const address = page.address || startingPage(context) || ownPath;
  return address.length > MAX_REDIRECT_LENGTH ? "" : address;
}

/**
 * Returns a function that adds the three fields above to an element that is a POST form, unless it has them already.
 * A link marked `data-returns` gets this page as its `next`.
 */
export function createStamper(context: Context): (element: Element) => void {
  const page = returnPath(startingPage(context));
  const stamp = { [FORM_ID]: randomUUID(), [FORM_SITE]: viewerOf(context) ?? "" };

  return (element) => {
    const { method, encType, action, href, dataReturns } = element.properties;
    if (dataReturns) element.properties.href = withParameters(String(href), { next: page });
    if (method !== "post") return;
    markVersion(element, stamp[FORM_SITE]);
    // An upload is streamed, so what must be known before its file goes in the address.
    if (encType) element.properties.action = withParameters(String(action), stamp);
    else element.children.push(...hiddenFields(fieldsMissingFrom(element, { ...stamp, [FORM_PAGE]: page })));
  };
}

function fieldsMissingFrom({ children }: Element, fields: Record<string, string>): [string, string][] {
  const present = new Set(children.map((child) => child.type === "element" && child.properties.name));
  return Object.entries(fields).filter(([name]) => !present.has(name));
}

/** Proxies refuse a Location header that is much longer than this. */
export const MAX_REDIRECT_LENGTH = 2000;

/** A path to return to, short enough to repeat in every row of a list. */
export function returnPath(path: string): string {
  return [path, path.replace(/\?.*/s, "")].find(({ length }) => length <= MAX_REDIRECT_LENGTH) ?? "/";
}
