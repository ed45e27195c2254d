import type { Fragment } from "postgres";
import type { Queryable } from "../../../shared/database/connect.ts";
import { registrableDomain } from "../../../shared/links/domain.ts";
import { pageHost } from "../../../shared/links/page-key.ts";
import { linkIn } from "../render/addresses.ts";

const PAGES_PER_DIGEST = 10;

/** A reweb that was not imported, as a digest counts it. */
export interface Share {
  id: string;
  at: number;
  page_id: string;
  site_url: string;
  host: string;
  link_query: string;
}

export interface RankedPage {
  page_id: string;
  /** The host by which the operator hides the page. */
  host: string;
  /** The sites that shared it within the period. */
  count: number;
  /** The rewebs of its earliest sharers. */
  ids: string[];
}

export interface Ranking {
  /** The start of the period, in milliseconds since 1970. */
  start: number;
  pages: RankedPage[];
}

/** The columns of a Share, from a row of feed.items. */
export function shareColumns(sql: Queryable): Fragment {
  return sql`id, date_part('epoch', at) * 1000 as at, encode(page_id, 'hex') as page_id, site_url, host, link_query`;
}

export function isHidden(host: string, hiddenDomains: string[]): boolean {
  return hiddenDomains.some((domain) => `.${host}`.endsWith(`.${domain}`));
}

interface Tally {
  first: Share;
  /** Each site's earliest reweb, by its site_url. */
  sharers: Map<string, string>;
  voters: Set<string>;
  lastVoteAt: number;
}

/**
 * The top pages among one period's shares, given earliest first. The rules are trending's: a domain votes once for a
 * page, and not for its own pages; ties go to the latest vote; hidden domains are left out.
 */
export function topPages(shares: Share[], hiddenDomains: string[], namedSharers: number): RankedPage[] {
  const top: RankedPage[] = [];
  const voted = tally(shares).filter(({ voters }) => voters.size > 0);
  for (const { first, sharers } of voted.sort(bestFirst)) {
    const host = pageHost(linkIn(first.link_query));
    if (isHidden(host, hiddenDomains)) continue;
    top.push({ page_id: first.page_id, host, count: sharers.size, ids: [...sharers.values()].slice(0, namedSharers) });
    if (top.length === PAGES_PER_DIGEST) break;
  }
  return top;
}

function tally(shares: Share[]): Tally[] {
  const domains = new Map<string, string>();
  function domainOf(key: string, url: () => string): string {
    const domain = domains.get(key) ?? registrableDomain(url());
    domains.set(key, domain);
    return domain;
  }

  const pages = new Map<string, Tally>();
  for (const share of shares) {
    const { id, at, page_id, site_url, host, link_query } = share;
    const page = pages.get(page_id) ?? { first: share, sharers: new Map(), voters: new Set(), lastVoteAt: 0 };
    pages.set(page_id, page);
    if (!page.sharers.has(site_url)) page.sharers.set(site_url, id);
    const voter = domainOf(site_url, () => site_url);
    if (voter === domainOf(host, () => linkIn(link_query))) continue;
    page.voters.add(voter);
    page.lastVoteAt = at;
  }
  return [...pages.values()];
}

function bestFirst(a: Tally, b: Tally): number {
  return b.voters.size - a.voters.size || b.lastVoteAt - a.lastVoteAt || (a.first.page_id < b.first.page_id ? 1 : -1);
}
