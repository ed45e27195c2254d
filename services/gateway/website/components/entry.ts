import { type Child, h } from "hastscript";
import { noteHtml } from "../../../../shared/html/note.ts";
import { siteName } from "../../../../shared/links/site.ts";
import type { Entry } from "../entries.ts";
import { wordsOf } from "../languages.ts";
import { conversationPath, sitePath, tagPath } from "../paths.ts";
import { shownHost, shownName } from "../readable-host.ts";
import { editPath, sharePath } from "../share-values.ts";
import { excerpt } from "./excerpt.ts";
import { button, confirmButton, postForm } from "./forms.ts";
import { blockedNotice, reportLink } from "./moderation.ts";
import { sanitizeNote } from "./note.ts";
import type { IsCut } from "./note-budget.ts";
import { date, externalLink, memberLink, pluralize, shownTitle, tagList } from "./text.ts";

/** A reweb in its site's list. `viewer` is the site that is signed in. */
export function rewebItem(entry: Entry, viewer: string | undefined, isCut: IsCut) {
  const { url, siteUrl, count = 0, sharers } = entry;
  return h("li.entry.h-entry", [
    h("p.source", shownHost(url), " · ", permalink(entry), via(entry)),
    h("h2.title", { dir: "auto" }, externalLink(url, shownTitle(entry), "p-name u-bookmark-of")),
    blockedNotice(entry),
    listedNote(entry, isCut) ?? summary(entry),
    count > 1 ? h("p.sharers", h("span", "Also rewebbed by "), sharerLinks(sharers, count - 1, url)) : undefined,
    entryFooter(entry, viewer, (tag) => sitePath(siteUrl, { tag }), countLink(entry)),
  ]);
}

/** A reweb in the list of everyone's rewebs of one page. */
export function conversationItem(entry: Entry, viewer: string | undefined, isCut: IsCut) {
  const { siteUrl, url } = entry;
  const author = [memberLink(siteUrl), h("data.u-url", { value: siteUrl })];
  return h("li.entry.h-entry", [
    h("div.byline", [
      h("h2.p-author.h-card", h("data.p-name", { value: siteName(siteUrl) }), author),
      h("p.source", permalink(entry), via(entry)),
    ]),
    h("data.u-bookmark-of", { value: url }),
    listedNote(entry, isCut),
    entryFooter(entry, viewer, tagPath),
  ]);
}

function sharerLinks(siteUrls: string[], total: number, url: string) {
  const more = total - siteUrls.length;
  const rest = more > 0 ? h("a", { href: conversationPath(url) }, `and ${pluralize(more, "other")}`) : undefined;
  return [...siteUrls.flatMap((siteUrl) => [memberLink(siteUrl), " "]), rest];
}

export function rewebThisLink({ url, title, siteUrl }: Entry) {
  const href = sharePath({ url, title: title === url ? "" : title, via: siteUrl });
  return h("a.reweb-this", { href, rel: "nofollow" }, "Reweb this");
}

export function isOwner(viewer: string | undefined, siteUrl: string): boolean {
  return viewer !== undefined && siteName(viewer) === siteName(siteUrl);
}

export function deleteButton(id: string, next = "") {
  const form = postForm("/share/delete", { id, next }, button("Delete this reweb", { className: "danger" }));
  return confirmButton("Delete", "It leaves your feed, and its note is lost.", form);
}

export function countLink({ url, count }: Entry) {
  return count ? h("a", { href: conversationPath(url) }, pluralize(count, "reweb")) : undefined;
}

function permalink({ id, at }: Entry) {
  return h("a.u-url", { href: `/r/${id}` }, date(at, "dt-published"));
}

/** Links to where the page was found, and to the sharer's own post about it. */
export function via({ via, viaUrl, postUrl }: Entry) {
  if (!via && !postUrl) return undefined;
  return h("span", [
    via && h("span", " · via ", externalLink(viaUrl ?? via, shownName(via))),
    postUrl && h("span", " · ", externalLink(postUrl, `posted on ${shownHost(postUrl)}`)),
  ]);
}

export function summary({ summary }: Entry) {
  return summary ? h("p.summary", { dir: "auto" }, summary) : undefined;
}

/** Feeds give a note's HTML. One that comes from elsewhere is rendered here, in the same way. */
export function note({ note, noteHtml: html, siteUrl }: Pick<Entry, "note" | "noteHtml"> & { siteUrl?: string }) {
  if (!note) return undefined;
  return h("div.note.e-content", wordsOf(siteUrl), sanitizeNote(html ?? noteHtml(note)));
}

/** A blocked reweb has no permalink, so its owner reads the whole note in the form. */
export function listedNote(entry: Entry, isCut: IsCut) {
  if (!isCut(entry)) return note(entry);
  return excerpt(entry, entry.blocked ? editPath(entry.url) : `/r/${entry.id}`);
}

export function entryFooter(
  entry: Entry,
  viewer: string | undefined,
  pathOfTag: (tag: string) => string,
  count?: Child,
) {
  const { id, url, siteUrl, tags } = entry;
  const actions = isOwner(viewer, siteUrl)
    ? [h("a", { href: editPath(url), dataReturns: true }, "Edit"), deleteButton(id)]
    : [rewebThisLink(entry), reportLink({ id })];
  return h("div.foot", tagList(tags, pathOfTag, "p-category"), h("div.actions", count, actions));
}
