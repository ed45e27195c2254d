import { type Child, h } from "hastscript";
import { sha256 } from "../../../../shared/contracts/digest.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { sitePath } from "../paths.ts";
import { shownName } from "../readable-host.ts";

export const USER_LINK_REL = "nofollow ugc";
const HUES = 6;
const LINK_LENGTH = 70;
const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

/** A link that a user gave. */
export function externalLink(href: string, text: Child, className?: string) {
  return h("a", { href: /^https?:\/\//.test(href) ? href : undefined, rel: USER_LINK_REL, className }, text);
}

/** A page's title. Until it has one, its link stands in, cut to a line or two. */
export function shownTitle({ url, title }: { url: string; title?: string | null }): string {
  if (title && title !== url) return title;
  return url.length > LINK_LENGTH ? `${url.slice(0, LINK_LENGTH)}…` : url;
}

/** The server does not know the visitor's time zone, so every date says that it is in UTC. */
export function date(iso: string, className?: string) {
  return h("time", { dateTime: iso, className }, `${dates.format(new Date(iso))} UTC`);
}

export function dateAndTime(iso: string) {
  const moment = new Date(iso);
  return h("time", { dateTime: iso }, `${dates.format(moment)}, ${moment.toISOString().slice(11, 16)} UTC`);
}

/** "5 minutes ago", and so on up to a week. After that, the date. */
export function timeAgo(iso: string, className?: string) {
  const minutes = Math.floor((Date.now() - Date.parse(iso)) / 60_000);
  const [hours, days] = [Math.floor(minutes / 60), Math.floor(minutes / (24 * 60))];
  if (days >= 7) return date(iso, className);
  const elapsed =
    days > 0 ? pluralize(days, "day") : hours > 0 ? pluralize(hours, "hour") : pluralize(minutes, "minute");
  return h("time", { dateTime: iso, className }, minutes < 1 ? "just now" : `${elapsed} ago`);
}

export function pluralize(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** A site's initials, which CSS draws. Showing its picture would make visitors contact another server. */
export function avatar(siteUrl: string) {
  const name = siteName(siteUrl).replace(/^www\./, "");
  const hue = Number.parseInt(sha256(name).slice(0, 4), 16) % HUES;
  // For a site with a path, like tilde.example/~bob, the last segment names the person.
  const label = shownName(name)
    .replace(/.*\//, "")
    .replace(/^xn--|\..*/g, "");
  const initials = label.match(/(?<![\p{L}\p{M}\d])[\p{L}\d]/gu)?.slice(0, 2);
  return h(`span.avatar.hue-${hue}`, { ariaHidden: "true", dataInitials: initials?.join("") });
}

export function memberLink(siteUrl: string, className?: string) {
  return h("a.member", { href: sitePath(siteUrl), className }, avatar(siteUrl), shownName(siteUrl));
}

export function tagList(tags: string[], pathOf: (tag: string) => string, className?: string) {
  const links = tags.map((tag) => h("a.tag", { href: pathOf(tag), dir: "auto", className }, tag));
  return h("div.tags", links);
}

export function feedLink(href: string, text: string) {
  return h("a.feed-link", { href }, text);
}

export function emptyState(heading: string, ...advice: Child[]) {
  return h("div.empty", h("p.empty-heading", heading), h("p", ...advice));
}

/** For a list that leaves out imports, which a member's own page does show. */
export function emptyWithoutImports(heading: string, ...advice: Child[]) {
  return emptyState(heading, ...advice, " Imported links are not listed here.");
}

/** For a page of results that is empty although older rewebs are still to be searched. */
export function keepLooking() {
  return emptyState("Nothing among these rewebs", "Choose Older to look further back.");
}
