import type { Sharer } from "../../../shared/contracts/feed.ts";
import { cleanTags } from "../../../shared/contracts/text.ts";
import { siteName } from "../../../shared/links/site.ts";
import { linkQuery, pageAddresses, permalinkOf } from "../render/addresses.ts";
import { joinNotes, pageBody } from "../render/body.ts";
import type { ItemContent } from "../render/model.ts";

/** An item about a page names this many of its earliest sharers, so later ones leave its body as it is. */
export const NAMED_SHARERS = 10;

/** A page's rewebs, earliest first. */
export type Rewebs = [ItemContent, ...ItemContent[]];

/** Groups rows, given newest first, by their page. Each group is earliest first. */
export function groupByPage<Row extends { content(): ItemContent }>(rows: Row[]) {
  const groups = new Map<string, { rows: [Row, ...Row[]]; rewebs: Rewebs }>();
  for (const row of rows.toReversed()) {
    const reweb = row.content();
    const group = groups.get(reweb.page_id);
    group?.rows.push(row);
    group?.rewebs.push(reweb);
    if (!group) groups.set(reweb.page_id, { rows: [row], rewebs: [reweb] });
  }
  return groups;
}

/** What a page's rewebs say about it. `label` replaces the link and title that the earliest of them give. */
export function describePage(publicUrl: string, rewebs: Rewebs, label?: Pick<ItemContent, "url" | "title">) {
  const [first] = rewebs;
  const url = label?.url ?? first.page_url ?? first.url;
  return {
    url,
    title: label ? label.title : (rewebs.find(({ title }) => title)?.title ?? null),
    page_id: first.page_id,
    page: pageAddresses(publicUrl, linkQuery(url)).page,
    summary: rewebs.find(({ summary }) => summary)?.summary ?? undefined,
    shared_by: sharersOf(publicUrl, rewebs),
  };
}

/** A site that shared the page under two addresses is named once. */
function sharersOf(publicUrl: string, rewebs: Rewebs): Sharer[] {
  const bySite = new Map<string, Sharer>();
  for (const { id = "", site_url = "", note, note_html } of rewebs) {
    const earlier = bySite.get(site_url);
    if (earlier && (earlier.note || !note)) continue;
    bySite.set(site_url, {
      site_url,
      name: siteName(site_url),
      note,
      note_html,
      permalink: permalinkOf(publicUrl, id),
    });
  }
  return [...bySite.values()];
}

/** The content of an item that stands for a page, dated `at`. */
export function pageContent(
  publicUrl: string,
  rewebs: Rewebs,
  at: number,
  label?: Pick<ItemContent, "url" | "title">,
): ItemContent {
  const page = describePage(publicUrl, rewebs, label);
  const { url, title, page_id, summary, shared_by } = page;
  return {
    ...{ guid: `reweb:page:${page_id}`, url, title, page_id, summary, shared_by, at: new Date(at).toISOString() },
    ...{ note: joinNotes(shared_by), note_html: null, via: null, body: pageBody(page) },
    enclosure: rewebs.find(({ enclosure }) => enclosure)?.enclosure ?? null,
    tags: cleanTags(rewebs.flatMap(({ tags }) => tags)),
  };
}
