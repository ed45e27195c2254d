import { type Child, h } from "hastscript";
import { sha256 } from "../../../../shared/contracts/digest.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { sitePath } from "../paths.ts";

export const USER_LINK_REL = "nofollow ugc";
const HUES = 6;
const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

/** A link that a user gave. */
export function externalLink(href: string, text: Child, className?: string) {
  return h("a", { href: /^https?:\/\//.test(href) ? href : undefined, rel: USER_LINK_REL, className }, text);
}

export function date(iso: string, className?: string) {
  return h("time", { dateTime: iso, className }, dates.format(new Date(iso)));
}

export function pluralize(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** A site's initials, which CSS draws. Showing its picture would make visitors contact another server. */
export function avatar(siteUrl: string) {
  const name = siteName(siteUrl).replace(/^www\./, "");
  const hue = Number.parseInt(sha256(name).slice(0, 4), 16) % HUES;
  // For a site with a path, like tilde.example/~bob, the last segment names the person.
  const label = name.slice(name.lastIndexOf("/") + 1).replace(/^xn--|\..*/g, "");
  const initials = label.match(/\b[a-z\d]/gi)?.slice(0, 2);
  return h(`span.avatar.hue-${hue}`, { ariaHidden: "true", dataInitials: initials?.join("") });
}

export function memberLink(siteUrl: string) {
  return h("a.member", { href: sitePath(siteUrl) }, avatar(siteUrl), siteName(siteUrl));
}

export function feedLink(href: string, text: string) {
  return h("a.feed-link", { href }, text);
}

export function emptyState(heading: string, ...advice: Child[]) {
  return h("div.empty", h("p.empty-heading", heading), h("p", ...advice));
}
