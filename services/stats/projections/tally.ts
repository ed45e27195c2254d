import { sha256 } from "../../../shared/contracts/digest.ts";
import { PERIODS, type Period, type Reweb } from "../../../shared/contracts/records.ts";
import { asBytea } from "../../../shared/database/connect.ts";
import { registrableDomain } from "../../../shared/links/domain.ts";
import { pageHost, pageKey } from "../../../shared/links/page-key.ts";

/** A reweb as stats counts it. Times are ISO strings, so comparing them as text compares the times. */
export interface Item {
  id: string;
  page_id: string;
  site_url: string;
  domain: string;
  votes: boolean;
  at: string;
  link_label: string;
  title_label: string | null;
}

export interface NewItem extends Item {
  host: string;
  url: string;
  version_1_id: string | null;
  title: string | null;
}

/** What other rewebs by the item's domain say about the same page. Items of the current batch are left out. */
export interface OtherRewebs {
  last_vote_at: string | null;
  use_link: boolean;
  use_title: boolean;
}

export type Change = { others: OtherRewebs } & ({ added: true; item: NewItem } | { added: false; item: Item });

export interface PageDelta extends Record<Period, number> {
  page_id: string;
  host: string;
  count: number;
  last_vote_at: string | null;
  lost_vote: boolean;
}

export interface LabelDelta {
  page_id: string;
  label: string;
  is_title: boolean;
  votes: boolean;
  value: string;
  version_1_id: string | null;
  domains: number;
  first_at: string;
  lost_item: boolean;
}

export function toItem({ id, site_url, url, page_id, title, import_id, at }: Reweb): NewItem {
  const domain = registrableDomain(site_url);
  const votes = import_id === null && domain !== registrableDomain(url);
  const link_label = labelOf(votes, `link ${url}`);
  const title_label = title === null ? null : labelOf(votes, `title ${title}`);
  const host = pageHost(url);
  const labels = { link_label, title_label, version_1_id: version1Id(url, page_id) };
  return { id, page_id: asBytea(page_id), domain, votes, at, site_url, host, url, title, ...labels };
}

/** The id that version 1 of the link rules gives a link, as a `bytea` field. Null if that is the page's own id. */
export function version1Id(link: string, pageId: string): string | null {
  const id = sha256(pageKey(link, 1));
  return id === pageId ? null : asBytea(id);
}

/** A label is a link or title that a page was shared under, named by a digest. Voters' labels are tallied apart. */
function labelOf(votes: boolean, text: string): string {
  return sha256(`${votes} ${text}`).slice(0, 32);
}

function getOrCreate<Value>(map: Map<string, Value>, key: string, make: () => Value): Value {
  const value = map.get(key) ?? make();
  map.set(key, value);
  return value;
}

function emptyDelta(page_id: string): PageDelta {
  return { page_id, host: "", count: 0, last_vote_at: null, lost_vote: false, day: 0, week: 0, month: 0 };
}

/** A domain scores in a window while its latest vote is after the window's horizon, or start. */
export function pageDeltas(changes: Change[], horizons: Record<Period, string>): PageDelta[] {
  const pages = new Map<string, PageDelta>();
  const latestVotes = new Map<string, { page: PageDelta; before: string; after: string }>();
  for (const { added, item, others } of changes) {
    const { page_id, domain, at } = item;
    const page = getOrCreate(pages, page_id, () => emptyDelta(page_id));
    page.count += added ? 1 : -1;
    if (added) page.host ||= item.host;
    if (!item.votes) continue;
    if (!added) page.lost_vote = true;
    else if (at > (page.last_vote_at ?? "")) page.last_vote_at = at;
    const otherVote = others.last_vote_at ?? "";
    const latest = getOrCreate(latestVotes, page_id + domain, () => ({ page, before: otherVote, after: otherVote }));
    const side = added ? "after" : "before";
    if (at > latest[side]) latest[side] = at;
  }
  for (const { page, before, after } of latestVotes.values()) {
    for (const period of PERIODS) page[period] += Number(after > horizons[period]) - Number(before > horizons[period]);
  }
  return [...pages.values()];
}

/** A domain counts once for a label, however many of its sites use it. */
export function labelDeltas(changes: Change[]): LabelDelta[] {
  const labels = new Map<string, LabelDelta>();
  const counted = new Set<string>();
  for (const { added, item, others } of changes) {
    const { page_id, votes, domain, at } = item;
    for (const is_title of [false, true]) {
      const label = is_title ? item.title_label : item.link_label;
      if (label === null) continue;
      const delta = getOrCreate(labels, page_id + label, () => ({
        page_id,
        label,
        is_title,
        votes,
        value: "",
        version_1_id: null,
        domains: 0,
        first_at: at,
        lost_item: false,
      }));
      if (at < delta.first_at) delta.first_at = at;
      if (added) delta.value = (is_title ? item.title : item.url) ?? "";
      else delta.lost_item = true;
      if (added && !is_title) delta.version_1_id = item.version_1_id;
      const use = `${added}${page_id}${label}${domain}`;
      if (!counted.has(use) && !(is_title ? others.use_title : others.use_link)) delta.domains += added ? 1 : -1;
      counted.add(use);
    }
  }
  return [...labels.values()];
}
