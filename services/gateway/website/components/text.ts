import type { Element, Nodes } from "hast";
import { fromParse5 } from "hast-util-from-parse5";
import { type Schema, sanitize } from "hast-util-sanitize";
import { type Child, h } from "hastscript";
import { parseFragment } from "parse5";
import { sha256 } from "../../../../shared/contracts/digest.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { sitePath } from "../paths.ts";

const USERS_LINK = "nofollow ugc";
const HUES = 6;
const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

const NOTE_SCHEMA: Schema = {
  tagNames: "a blockquote br code em h1 h2 h3 h4 h5 h6 hr li ol p pre strong ul".split(" "),
  attributes: { a: ["href", "title"], ol: ["start"] },
  protocols: { href: ["http", "https", "mailto"] },
};

export function safeNote(html: string): Nodes {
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
  if (element.tagName !== "a") return;
  element.properties.rel = USERS_LINK.split(" ");
  if (element.children.length === 0) element.children.push({ type: "text", value: String(element.properties.href) });
}

/** A link that a user gave. */
export function outLink(href: string, text: Child, className?: string) {
  return h("a", { href: /^https?:\/\//.test(href) ? href : undefined, rel: USERS_LINK, className }, text);
}

export function date(iso: string, className?: string) {
  return h("time", { dateTime: iso, className }, dates.format(new Date(iso)));
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** Stands in for a portrait, which would be a request to another server. Its initials are drawn by the style sheet. */
export function seal(siteUrl: string) {
  const name = siteName(siteUrl).replace(/^www\./, "");
  const hue = Number.parseInt(sha256(name).slice(0, 4), 16) % HUES;
  // Where a host has many sites, the folder is the person's name.
  const label = name.slice(name.lastIndexOf("/") + 1).replace(/^xn--|\..*/g, "");
  const initials = label.match(/\b[a-z\d]/gi)?.slice(0, 2);
  return h(`span.seal.hue-${hue}`, { ariaHidden: "true", dataInitials: initials?.join("") });
}

export function memberLink(siteUrl: string) {
  return h("a.member", { href: sitePath(siteUrl) }, seal(siteUrl), siteName(siteUrl));
}

export function feedLink(href: string, text: string) {
  return h("a.feed-link", { href }, text);
}

export function emptyState(heading: string, ...advice: Child[]) {
  return h("div.empty", h("p.empty-heading", heading), h("p", ...advice));
}
