import type { Fragment } from "postgres";
import type { Queryable } from "../../../shared/database/connect.ts";
import { bareHost } from "../../../shared/links/domain.ts";
import { pageHost } from "../../../shared/links/page-key.ts";
import { isOwnPage, scoreOf, type Voter, type VotingRules } from "../../../shared/links/voters.ts";
import { linkIn } from "../render/addresses.ts";

const PAGES_PER_DIGEST = 10;

/** A reweb that was not imported, as a digest counts it. */
export interface Share {
  id: string;
  at: number;
  page_id: string;
  site_url: string;
  link_query: string;
}

interface RankedPage {
  page_id: string;
  /** The hosts by which the operator hides the page: its key's, and that of the link that it is shown under. */
  hosts: string[];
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
  return sql`id, date_part('epoch', at) * 1000 as at, encode(page_id, 'hex') as page_id, site_url, link_query`;
}

/** `hidden` holds the domains and the page ids that the operator keeps out of trending. */
export function isHidden({ page_id, hosts }: Pick<RankedPage, "page_id" | "hosts">, hidden: string[]): boolean {
  return hidden.includes(page_id) || hosts.some((host) => hidden.some((domain) => `.${host}`.endsWith(`.${domain}`)));
}

interface Tally {
  first: Share;
  /** Each site's earliest reweb, by its site_url. */
  sharers: Map<string, string>;
  /** By name. */
  voters: Map<string, Voter>;
  lastVoteAt: number;
}

/**
 * The top pages among one period's shares, given earliest first. The rules are trending's: a voter counts once for a
 * page, and not for its own pages; a shared host's tenants are discounted; ties go to the latest vote; hidden pages
 * are left out.
 */
export function topPages(shares: Share[], hidden: string[], namedSharers: number, rules: VotingRules): RankedPage[] {
  const top: RankedPage[] = [];
  const voted = tally(shares, rules)
    .filter(({ voters }) => voters.size > 0)
    .map((page) => ({ ...page, score: scoreOf(page.voters.values()) }));
  for (const { first, sharers } of voted.sort(bestFirst)) {
    const link = linkIn(first.link_query);
    const page = { page_id: first.page_id, hosts: [pageHost(link), bareHost(link)] };
    if (isHidden(page, hidden)) continue;
    top.push({ ...page, count: sharers.size, ids: [...sharers.values()].slice(0, namedSharers) });
    if (top.length === PAGES_PER_DIGEST) break;
  }
  return top;
}

function tally(shares: Share[], rules: VotingRules): Tally[] {
  const known = new Map<string, Voter>();
  function voterOf(url: string): Voter {
    const voter = known.get(url) ?? rules.voterOf(url);
    known.set(url, voter);
    return voter;
  }

  const pages = new Map<string, Tally>();
  for (const share of shares) {
    const { id, at, page_id, site_url, link_query } = share;
    const page = pages.get(page_id) ?? { first: share, sharers: new Map(), voters: new Map(), lastVoteAt: 0 };
    pages.set(page_id, page);
    if (!page.sharers.has(site_url)) page.sharers.set(site_url, id);
    if (isOwnPage(site_url, linkIn(link_query), voterOf)) continue;
    const voter = voterOf(site_url);
    page.voters.set(voter.name, voter);
    page.lastVoteAt = at;
  }
  return [...pages.values()];
}

type Scored = Tally & { score: number };

function bestFirst(a: Scored, b: Scored): number {
  return b.score - a.score || b.lastVoteAt - a.lastVoteAt || (a.first.page_id < b.first.page_id ? 1 : -1);
}
