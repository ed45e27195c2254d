import type { Element } from "hast";
import { type Child, h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { cut } from "../../../../shared/contracts/text.ts";
import type { List } from "../api-client.ts";
import type { Entry, Sharer } from "../entries.ts";
import { conversationPath, tagPath } from "../paths.ts";
import { shownHost } from "../readable-host.ts";
import { countLink, entryFooter, listedNote, note, rewebThisLink, summary, via } from "./entry.ts";
import { excerpt } from "./excerpt.ts";
import { navigation } from "./navigation.ts";
import { noteText } from "./note.ts";
import { budgetNotes, type IsCut } from "./note-budget.ts";
import { emptyState, externalLink, memberLink, pluralize, shownTitle, timeAgo } from "./text.ts";

const NAMES_SHOWN = 5;

/** How many notes a list quotes for each page, and how many characters of each. */
interface NotesShown {
  count: number;
  length: number;
}

export type Quoting = NotesShown & { isCut: IsCut };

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
  const isCut = budgetNotes(list.items);
  const items = list.items.map((entry) => networkItem(entry, viewer, isCut));
  return items.length > 0 ? h("ol.entries", items) : empty;
}

function networkItem(entry: Entry, viewer: string | undefined, isCut: IsCut) {
  const { id, siteUrl, url, at } = entry;
  const permalink = h("a.u-url", { href: `/r/${id}` }, timeAgo(at, "dt-published"));
  return h("li.entry.h-entry", [
    h("div.byline", memberLink(siteUrl, "p-author h-card"), h("p.source", permalink, via(entry))),
    h("h2.title", { dir: "auto" }, externalLink(url, shownTitle(entry), "p-name u-bookmark-of")),
    h("p.source", shownHost(url)),
    listedNote(entry, isCut) ?? summary(entry),
    entryFooter(entry, viewer, tagPath, countLink(entry)),
  ]);
}

/** Gives the notes that a list of pages quotes one budget. */
export function planQuoting(pages: Entry[], shown: NotesShown): Quoting {
  return { ...shown, isCut: budgetNotes(pages.flatMap((page) => quotedSharers(page, shown))) };
}

function quotedSharers({ sharedBy }: Entry, { count }: NotesShown): Sharer[] {
  return sharedBy.filter((sharer) => sharer.note).slice(0, count);
}

/** A page that several people may have shared: its title, then the first few notes, then the other names. */
export function sharedPage(entry: Entry, quoting: Quoting, when?: Child) {
  const { url, sharedBy } = entry;
  const quoted = quotedSharers(entry, quoting);
  const others = sharedBy.filter((sharer) => !quoted.includes(sharer)).map(({ siteUrl }) => siteUrl);
  const lead = quoted.length > 0 ? "Also shared by " : "Shared by ";
  const names = others.slice(0, NAMES_SHOWN).flatMap((siteUrl) => [memberLink(siteUrl), " "]);
  const rest = others.length > NAMES_SHOWN ? h("a", { href: conversationPath(url) }, "and others") : undefined;
  return [
    h("p.source", shownHost(url), when && [" · ", h("a", { href: conversationPath(url) }, when)]),
    h("h2.title", { dir: "auto" }, externalLink(url, shownTitle(entry))),
    summary(entry),
    ...quoted.map((sharer) => h("div.quote", memberLink(sharer.siteUrl), quote(sharer, quoting))),
    others.length > 0 ? h("p.sharers", h("span", lead), names, rest) : undefined,
  ];
}

/** The count is of all time and every member, which a list of one period or of a few people has to say. */
export function sharedPageFooter(entry: Entry, viaSite = "") {
  const count = h("a", { href: conversationPath(entry.url) }, `${pluralize(entry.count ?? 0, "reweb")} in all`);
  return h("div.foot", h("div.actions", count, rewebThisLink({ ...entry, siteUrl: viaSite })));
}

function quote(sharer: Sharer, { length, isCut }: Quoting) {
  if (isCut(sharer)) return excerpt(sharer, sharer.permalink);
  const text = sharer.note.length > length ? noteText(sharer.noteHtml ?? "") : "";
  const start = cut(text, length);
  return start === text ? note(sharer) : excerpt(sharer, sharer.permalink, start);
}
