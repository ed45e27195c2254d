// When a link counts as another page. Two pages wrongly joined is worse than one page counted twice.
import { pageId } from "../../../shared/contracts/digest.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { bareHost, registrableDomain } from "../../../shared/links/domain.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import { holdsSecret } from "../../../shared/links/looks-private.ts";
import { storedPageId } from "../../../shared/links/page-ids.ts";
import { foldersOf } from "../../../shared/links/shared-hosts.ts";
import { accountName, type VotingRules } from "../../../shared/links/voters.ts";
import type { PageDetails } from "./details.ts";
import { isGateAddress } from "./gates.ts";
import type { IsShortener } from "./shorteners.ts";

export interface Redirect {
  to: string;
  /** A 301 or a 308. */
  permanent: boolean;
}

/** What this reweb knows of other hosts. */
export interface KnownHosts {
  isShortener: IsShortener;
  voting: VotingRules;
}

const MOBILE_HOST = /^(https?:\/\/)(?:m|mobile)\./;
const INDEX_FILE = /^(?:index|default|home)(?:\.\w+)?$/;
const LANGUAGE = /^[a-z]{2}(?:[-_][a-z]{2,4})?$/;
const USER_FOLDER = /^[~@]/;
/** A last segment that names another form of the page above it. */
const PAGE_FORM = /^(?:amp|print)(?:\.\w+)?$/;
/** With one of these, the root is a page of its own, as in WordPress's `/?p=12`. */
const PICKS_A_PAGE = /^(?:p|q|s|v|id|page|post|story|article|title|name|cat|tag|\w+_?id)$/i;
const ERROR_PATH = /\/(?:404|410|error|(?:page[-_]?)?not[-_]?found)(?:\.\w+|\/)?$/i;

export function isSamePage(one: string, other: string): boolean {
  return storedPageId(one) === storedPageId(other);
}

/** Whether the link's fragment picks the page. The server never sees it, so its answer is about another page. */
export function hasRoute(link: string): boolean {
  return pageId(link) !== pageId(withoutFragment(link));
}

/** Whether this is where a site sends its dead links: a home page, in any language, or an error page. */
export function isCatchAll(address: string, voting: VotingRules): boolean {
  const { pathname, searchParams } = new URL(address);
  const picksPage = hasRoute(address) || [...searchParams.keys()].some((name) => PICKS_A_PAGE.test(name));
  return (isHomePath(address, voting) && !picksPage) || ERROR_PATH.test(pathname);
}

/** Whether the path is the root of a host, of a language, or of a user's folder. */
function isHomePath(address: string, voting: VotingRules): boolean {
  const folders = segmentsOf(address);
  if (voting.voterOf(address).name === [bareHost(address), ...folders].join("/")) return true;
  const [first, ...deeper] = folders;
  return first === undefined || (deeper.length === 0 && (LANGUAGE.test(first) || USER_FOLDER.test(first)));
}

/** Whether `address` is where `link` would be sent if its page were gone. */
export function takesDeadLink(address: string, link: string, voting: VotingRules): boolean {
  return isCatchAll(address, voting) || isFolderAbove(address, link);
}

/** Whether `address` is a folder that holds `link`, as `/blog/` holds `/blog/gone`. */
function isFolderAbove(address: string, link: string): boolean {
  if (new URL(address).search !== "" || hasRoute(address)) return false;
  const [folders, path] = [segmentsOf(address), segmentsOf(link)];
  if (PAGE_FORM.test(path.at(-1) ?? "")) path.pop();
  return folders.length < path.length && folders.every((folder, depth) => folder === path[depth]);
}

/** A path's segments, without those at its end that only name a folder's index. */
function segmentsOf(address: string): string[] {
  const segments = foldersOf(new URL(address));
  while (INDEX_FILE.test(segments.at(-1) ?? "")) segments.pop();
  return segments;
}

/** The address up to which every redirect keeps a link the same page. That is the link itself if the first does not. */
export function followRedirects(link: string, redirects: Redirect[], { isShortener, voting }: KnownHosts): string {
  let address = link;
  for (const { to, permanent } of redirects) {
    const next = ownAddress(to);
    if (next === undefined) break;
    if (isSamePage(address, next)) {
      if (permanent) address = next;
      continue;
    }

    const isFromShortener = isShortener(address) && !ERROR_PATH.test(new URL(next).pathname);
    const hasMoved = permanent && isSameSite(address, next, voting) && !takesDeadLink(next, address, voting);
    if (!isFromShortener && !hasMoved) break;
    address = next;
  }
  // A shortener sends a link that it does not know to a page of its own.
  return isShortener(address) ? link : address;
}

/** The other page that the one at `address` names as canonical, if that is worth fetching to compare the two. */
export function canonicalToCheck(address: string, page: PageDetails, voting: VotingRules): string | undefined {
  if (!page.canonical || !page.title || page.titleIsSiteName) return undefined;
  const named = ownAddress(page.canonical);
  if (named === undefined || isSamePage(address, named)) return undefined;
  return isSameSite(address, named, voting) && !isCatchAll(named, voting) && !hasRoute(named) ? named : undefined;
}

/** Some sites give every page one title, so a heading or a title for sharing must not disagree either. */
export function looksTheSame(one: PageDetails, other: PageDetails): boolean {
  const agree = (field: "heading" | "sharingTitle") => !one[field] || !other[field] || one[field] === other[field];
  return one.title === other.title && agree("heading") && agree("sharingTitle");
}

/** An address as a page is shown under it. Undefined for one that no link may count as. */
function ownAddress(address: string): string | undefined {
  try {
    const link = cleanLink(address);
    if (holdsSecret(new URL(address)) || holdsSecret(new URL(link)) || isGateAddress(link)) return undefined;
    return hasRoute(link) ? link : withoutFragment(link);
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

function isSameSite(one: string, other: string, voting: VotingRules): boolean {
  if (registrableDomain(one) !== registrableDomain(other) || new URL(one).port !== new URL(other).port) return false;
  return tenantOf(one, voting) === tenantOf(other, voting);
}

function tenantOf(address: string, voting: VotingRules): string {
  return accountName(voting.voterOf(address.replace(MOBILE_HOST, "$1")));
}

function withoutFragment(link: string): string {
  return link.replace(/#.*/s, "");
}
