import type { Fragment } from "postgres";
import type { Queryable } from "../../../shared/database/connect.ts";
import { bareHost } from "../../../shared/links/domain.ts";
import { pageHost } from "../../../shared/links/page-key.ts";
import { isOwnPage, scoreOf, type Voter, type VotingRules } from "../../../shared/links/voters.ts";
import { createPauses } from "../../../shared/service/async/slices.ts";
import { linkIn, linkQuery } from "../render/addresses.ts";

const PAGES_PER_DIGEST = 10;
/** The most rewebs of one site that are counted at once. */
export const MAX_SHARES_PER_SITE = 3000;
/** A link's host and the start of its path tell whose page it is. Whole links could fill a replica's memory. */
const PATH_LENGTH = 400;
const BEFORE_HOST = linkQuery("https://").length;

/** A reweb that was not imported, as a digest counts it. */
export interface Share {
  id: string;
  at: number;
  page_id: string;
  site_url: string;
  /** Its path is cut to about PATH_LENGTH. */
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
  const hostLength = sql`strpos(substr(link_query, ${BEFORE_HOST + 1}::int), '%2F')`;
  return sql`
    id, date_part('epoch', at) * 1000 as at, encode(page_id, 'hex') as page_id, site_url,
    left(link_query, ${hostLength} + ${BEFORE_HOST + PATH_LENGTH}) as link_query`;
}

/** Keeps each site's first MAX_SHARES_PER_SITE. */
export async function firstOfEachSite(parts: AsyncIterable<Share[]>): Promise<Share[]> {
  const kept: Share[] = [];
  const countsBySite = new Map<string, number>();
  for await (const part of parts) {
    for (const share of part) {
      const count = (countsBySite.get(share.site_url) ?? 0) + 1;
      countsBySite.set(share.site_url, count);
      if (count <= MAX_SHARES_PER_SITE) kept.push(share);
    }
  }
  return kept;
}

/** Leaves out an escape that the cut went through. */
function startOfLink({ link_query }: Share): string {
  return linkIn(link_query.replace(/%.?$/, ""));
}

/** `hidden` holds the domains and the page ids that the operator keeps out of trending. */
export function isHidden({ page_id, hosts }: Pick<RankedPage, "page_id" | "hosts">, hidden: string[]): boolean {
  return hidden.includes(page_id) || hosts.some((host) => hidden.some((domain) => `.${host}`.endsWith(`.${domain}`)));
}

/** What pages are ranked by. */
interface Standing {
  page_id: string;
  score: number;
  lastVoteAt: number;
}

/** A page's shares, with the standing that it would have if each of them were a full vote. */
interface Candidate extends Standing {
  shares: [Share, ...Share[]];
}

/**
 * The top pages among one period's shares, given earliest first. The rules are trending's: a voter counts once for a
 * page, and not for its own pages; a shared host's tenants are discounted; ties go to the latest vote; hidden pages
 * are left out.
 *
 * Telling who votes is most of the cost, so it stops at the first candidate that could not reach the top.
 */
export async function topPages(
  shares: Share[],
  hidden: string[],
  namedSharers: number,
  rules: VotingRules,
): Promise<RankedPage[]> {
  const pauseIfDue = createPauses();
  const voterOf = remembering(rules);
  const top: (Standing & { page: RankedPage })[] = [];
  for (const candidate of candidatesAmong(shares).sort(bestFirst)) {
    const last = top[PAGES_PER_DIGEST - 1];
    if (last && bestFirst(last, candidate) < 0) break;
    await pauseIfDue();
    const page = toRankedPage(candidate, namedSharers);
    if (isHidden(page, hidden)) continue;
    const standing = await countVotes(candidate, voterOf, pauseIfDue);
    if (standing.score > 0) top.push({ ...standing, page });
    top.sort(bestFirst).splice(PAGES_PER_DIGEST);
  }
  return top.map(({ page }) => page);
}

function candidatesAmong(shares: Share[]): Candidate[] {
  const candidates = new Map<string, Candidate>();
  for (const share of shares) {
    const { page_id, at } = share;
    const candidate = candidates.get(page_id);
    if (candidate) {
      candidate.score = candidate.shares.push(share);
      candidate.lastVoteAt = at;
    } else candidates.set(page_id, { page_id, score: 1, lastVoteAt: at, shares: [share] });
  }
  return [...candidates.values()];
}

function toRankedPage({ page_id, shares }: Candidate, namedSharers: number): RankedPage {
  const link = startOfLink(shares[0]);
  const earliestBySite = new Map<string, string>();
  for (const { site_url, id } of shares) if (!earliestBySite.has(site_url)) earliestBySite.set(site_url, id);
  const ids = [...earliestBySite.values()].slice(0, namedSharers);
  return { page_id, hosts: [pageHost(link), bareHost(link)], count: earliestBySite.size, ids };
}

function remembering(rules: VotingRules): VotingRules["voterOf"] {
  const known = new Map<string, Voter>();
  return (url) => {
    const voter = known.get(url) ?? rules.voterOf(url);
    known.set(url, voter);
    return voter;
  };
}

async function countVotes({ page_id, shares }: Candidate, voterOf: VotingRules["voterOf"], pauseIfDue: () => unknown) {
  const votersByName = new Map<string, Voter>();
  let lastVoteAt = 0;
  for (const share of shares) {
    await pauseIfDue();
    if (isOwnPage(share.site_url, startOfLink(share), voterOf)) continue;
    const voter = voterOf(share.site_url);
    votersByName.set(voter.name, voter);
    lastVoteAt = share.at;
  }
  return { page_id, score: scoreOf(votersByName.values()), lastVoteAt };
}

function bestFirst(a: Standing, b: Standing): number {
  return b.score - a.score || b.lastVoteAt - a.lastVoteAt || (a.page_id < b.page_id ? 1 : -1);
}
