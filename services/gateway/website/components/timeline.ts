import type { Element } from "hast";
import { type Child, h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { cut } from "../../../../shared/contracts/text.ts";
import type { List } from "../api-client.ts";
import type { Entry, Sharer } from "../entries.ts";
import { wordsOf } from "../languages.ts";
import { conversationPath, tagPath } from "../paths.ts";
import { shownHost } from "../readable-host.ts";
import { countLink, entryFooter, note, rewebThisLink, summary, via } from "./entry.ts";
import { navigation } from "./navigation.ts";
import { noteText } from "./note.ts";
import { emptyState, externalLink, memberLink, pluralize, shownTitle, timeAgo } from "./text.ts";

const NAMES_SHOWN = 5;

/** The tabs above the lists of the whole network. */
export function timelineTabs(current: string, viewer: string | undefined) {
  const tabs: [string, string][] = [
    ["/trending", "Trending"],
    ["/latest", "Latest"],
  ];
  return navigation("Timelines", current, viewer ? [["/", "Home"], ...tabs] : tabs, "tabs large");
}

/** Stands in for a list that could not be read, so that the rest of the page still shows. */
export function outOfReach(problem: Problem, here: string) {
  if (problem.status !== 503) return emptyState("This list cannot be shown", problem.message);
  return emptyState("This list is busy", "Nothing is lost. ", h("a", { href: here }, "Try again"), " in a moment.");
}

/** Rewebs by many members, or `empty`, or the reason why they could not be read. */
export function networkList(list: List<Entry> | Problem, viewer: string | undefined, here: string, empty: Element) {
  if (list instanceof Problem) return outOfReach(list, here);
  const items = list.items.map((entry) => networkItem(entry, viewer));
  return items.length > 0 ? h("ol.entries", items) : empty;
}

function networkItem(entry: Entry, viewer: string | undefined) {
  const { id, siteUrl, url, at } = entry;
  const permalink = h("a.u-url", { href: `/r/${id}` }, timeAgo(at, "dt-published"));
  return h("li.entry.h-entry", [
    h("div.byline", memberLink(siteUrl, "p-author h-card"), h("p.source", permalink, via(entry))),
    h("h2.title", { dir: "auto" }, externalLink(url, shownTitle(entry), "p-name u-bookmark-of")),
    h("p.source", shownHost(url)),
    note(entry) ?? summary(entry),
    entryFooter(entry, viewer, tagPath, countLink(entry)),
  ]);
}

/** A page that several people may have shared: its title, then the first few notes, then the other names. */
export function sharedPage(entry: Entry, notes: { count: number; length: number }, when?: Child) {
  const { url, sharedBy } = entry;
  const quoted = sharedBy.filter((sharer) => sharer.note).slice(0, notes.count);
  const others = sharedBy.filter((sharer) => !quoted.includes(sharer)).map(({ siteUrl }) => siteUrl);
  const lead = quoted.length > 0 ? "Also shared by " : "Shared by ";
  const names = others.slice(0, NAMES_SHOWN).flatMap((siteUrl) => [memberLink(siteUrl), " "]);
  const rest = others.length > NAMES_SHOWN ? h("a", { href: conversationPath(url) }, "and others") : undefined;
  return [
    h("p.source", shownHost(url), when && [" · ", h("a", { href: conversationPath(url) }, when)]),
    h("h2.title", { dir: "auto" }, externalLink(url, shownTitle(entry))),
    summary(entry),
    ...quoted.map((sharer) => quote(sharer, notes.length)),
    others.length > 0 ? h("p.sharers", h("span", lead), names, rest) : undefined,
  ];
}

/** The count is of all time and every member, which a list of one period or of a few people has to say. */
export function sharedPageFooter(entry: Entry, viaSite = "") {
  const count = h("a", { href: conversationPath(entry.url) }, `${pluralize(entry.count ?? 0, "reweb")} in all`);
  return h("div.foot", h("div.actions", count, rewebThisLink({ ...entry, siteUrl: viaSite })));
}

function quote(sharer: Sharer, mostLength: number) {
  const text = sharer.note.length > mostLength ? noteText(sharer.noteHtml ?? "") : "";
  const start = cut(text, mostLength);
  const shortened = h(
    "p.note",
    wordsOf(sharer.siteUrl),
    `${start}… `,
    h("a", { href: sharer.permalink, lang: "en" }, "Read the whole note"),
  );
  return h("div.quote", memberLink(sharer.siteUrl), start === text ? note(sharer) : shortened);
}
