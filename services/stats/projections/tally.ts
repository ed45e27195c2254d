import { sha256 } from "../../../shared/contracts/digest.ts";
import { PERIODS, type Period, type Reweb } from "../../../shared/contracts/records.ts";
import { asBytea } from "../../../shared/database/connect.ts";
import { storedPageId } from "../../../shared/links/page-ids.ts";
import { pageHost, pageKey } from "../../../shared/links/page-key.ts";
import { isOwnPage, type VotingRules } from "../../../shared/links/voters.ts";

/** A reweb as stats counts it. Times are ISO strings, so comparing them as text compares the times. */
export interface Item {
  id: string;
  page_id: string;
  site_url: string;
  /** The voter: a registrable domain, or a tenant of `shared_host`. */
  domain: string;
  shared_host: string | null;
  votes: boolean;
  at: string;
  link_label: string;
  title_label: string | null;
}

/** The ids, besides its page's, by which a link's label is looked up. */
interface LinkIds {
  version_1_id: string | null;
  alias_id: string | null;
  alias_version_1_id: string | null;
}

export interface NewItem extends Item, LinkIds {
  host: string;
  /** The address under which the page is shown. */
  url: string;
  /** The shared link, if that is an alias of `url`. */
  alias: string | null;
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

/** The change in how many tenants of one shared host vote for a page. */
export interface HostDelta extends Record<Period, number> {
  page_id: string;
  shared_host: string;
}

export interface LabelDelta extends LinkIds {
  page_id: string;
  label: string;
  is_title: boolean;
  votes: boolean;
  value: string;
  domains: number;
  first_at: string;
  lost_item: boolean;
}

export function toItem(reweb: Reweb, rules: VotingRules): NewItem {
  const { id, site_url, page_id, title, import_id, at } = reweb;
  const url = reweb.page_url ?? reweb.url;
  const alias = reweb.page_url ? reweb.url : null;
  const { name: domain, sharedHost: shared_host } = rules.voterOf(site_url);
  const votes = import_id === null && !isOwnPage(site_url, url, rules.voterOf);
  const host = pageHost(url);
  const labels = {
    ...labelsOf(votes, { url, alias, title }),
    version_1_id: version1Id(url, page_id),
    alias_id: alias && asBytea(storedPageId(alias)),
    alias_version_1_id: alias && version1Id(alias, page_id),
  };
  return {
    id,
    page_id: asBytea(page_id),
    domain,
    shared_host,
    votes,
    at,
    site_url,
    host,
    url,
    alias,
    title,
    ...labels,
  };
}

/** The id that version 1 of the link rules gives a link, as a `bytea` field. Null if that is the page's own id. */
export function version1Id(link: string, pageId: string): string | null {
  const id = sha256(pageKey(link, 1));
  return id === pageId ? null : asBytea(id);
}

/** Each alias has a label of its own, so it can be looked up for as long as somebody shares it. */
export function labelsOf(
  votes: boolean,
  { url, alias, title }: Pick<NewItem, "url" | "alias" | "title">,
): Pick<Item, "link_label" | "title_label"> {
  return {
    link_label: labelOf(votes, alias === null ? `link ${url}` : `link ${url} ${alias}`),
    title_label: title === null ? null : labelOf(votes, `title ${title}`),
  };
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

/** A voter counts in a window while its latest vote is after the window's horizon, or start. */
export function voteDeltas(
  changes: Change[],
  horizons: Record<Period, string>,
): { pages: PageDelta[]; hosts: HostDelta[] } {
  const pages = new Map<string, PageDelta>();
  const hosts = new Map<string, HostDelta>();
  const latestVotes = new Map<string, { page: PageDelta; host: HostDelta | null; before: string; after: string }>();
  for (const { added, item, others } of changes) {
    const { page_id, domain, shared_host, at } = item;
    const page = getOrCreate(pages, page_id, () => emptyDelta(page_id));
    page.count += added ? 1 : -1;
    if (added) page.host ||= item.host;
    if (!item.votes) continue;
    if (!added) page.lost_vote = true;
    else if (at > (page.last_vote_at ?? "")) page.last_vote_at = at;
    const host =
      shared_host === null
        ? null
        : getOrCreate(hosts, page_id + shared_host, () => ({ page_id, shared_host, day: 0, week: 0, month: 0 }));
    const otherVote = others.last_vote_at ?? "";
    const latest = getOrCreate(latestVotes, page_id + domain, () => ({
      page,
      host,
      before: otherVote,
      after: otherVote,
    }));
    const side = added ? "after" : "before";
    if (at > latest[side]) latest[side] = at;
  }
  for (const { page, host, before, after } of latestVotes.values()) {
    for (const period of PERIODS) {
      const difference = Number(after > horizons[period]) - Number(before > horizons[period]);
      page[period] += difference;
      if (host) host[period] += difference;
    }
  }
  const changedHosts = [...hosts.values()].filter((host) => PERIODS.some((period) => host[period] !== 0));
  return { pages: [...pages.values()], hosts: changedHosts };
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
        alias_id: null,
        alias_version_1_id: null,
        domains: 0,
        first_at: at,
        lost_item: false,
      }));
      if (at < delta.first_at) delta.first_at = at;
      if (added) delta.value = (is_title ? item.title : item.url) ?? "";
      else delta.lost_item = true;
      if (added && !is_title) {
        delta.version_1_id = item.version_1_id;
        delta.alias_id = item.alias_id;
        delta.alias_version_1_id = item.alias_version_1_id;
      }
      const use = `${added}${page_id}${label}${domain}`;
      if (!counted.has(use) && !(is_title ? others.use_title : others.use_link)) delta.domains += added ? 1 : -1;
      counted.add(use);
    }
  }
  return [...labels.values()];
}
