import { FetchError, type Fetcher } from "../../../shared/outbound/fetcher.ts";
import { parseInTurn } from "../../../shared/outbound/page-turns.ts";
import {
  canonicalToCheck,
  followRedirects,
  hasRoute,
  isCatchAll,
  isSamePage,
  type KnownHosts,
  looksTheSame,
  type Redirect,
  takesDeadLink,
} from "./aliases.ts";
import { type PageDetails, pageDetails } from "./details.ts";
import { isGateAddress, returnsTo } from "./gates.ts";

export interface Found extends Pick<PageDetails, "title" | "summary" | "enclosure" | "mentionEndpoint"> {
  /** The page's own address, if the link is an alias. */
  pageUrl: string | null;
  /** The page refused the fetcher, so only its address is known. */
  isUnread?: true;
}

/** What came of fetching a link. Each `outcome` is also a label of the fetch metric. */
type Visit =
  | { outcome: "ok"; found: Found }
  | { outcome: "gate" | "client_error" | "refused" }
  | { outcome: "server_error" | Exclude<FetchError["reason"], "refused">; mayPass: true; retryAfterSeconds?: number };

export interface VisitContext extends KnownHosts {
  fetcher: Pick<Fetcher, "get">;
  signal?: AbortSignal;
}

interface Answer {
  url: string;
  status: number;
  retryAfterSeconds: number | undefined;
  redirects: Redirect[];
  /** Only a 2xx has these. */
  details?: PageDetails;
}

const MOST_CANONICAL_STEPS = 3;
/** A paywall or a bot filter gives these for a page that exists. */
const REFUSALS = new Set([401, 402, 403]);

/** Fetches a link, and works out which page it leads to and what that page says of itself. */
export async function visit(link: string, context: VisitContext): Promise<Visit> {
  let answer: Answer;
  try {
    answer = await getPastStub(link, context);
  } catch (error) {
    if (!(error instanceof FetchError) || context.signal?.aborted) throw error;
    return error.reason === "refused" ? { outcome: "refused" } : { outcome: error.reason, mayPass: true };
  }

  const { url, status, retryAfterSeconds, redirects, details } = answer;
  if (status >= 500 || status === 408 || status === 429) {
    return { outcome: "server_error", mayPass: true, retryAfterSeconds };
  }
  if (!details) return unreadTarget(link, answer, context) ?? { outcome: "client_error" };
  const wasSentAway = redirects.length > 0 && !isSamePage(link, url);
  if (details.isGate || (wasSentAway && endsAtGate(link, answer))) return { outcome: "gate" };

  let address = hasRoute(link) ? link : followRedirects(link, redirects, context);
  let page = details;
  if (isSamePage(address, url)) ({ address, page } = await followCanonicals(address, page, context));
  else if (wasSentAway && isDeadEnd(address, url, context)) page = { ...page, summary: null };

  const { title, summary, enclosure, mentionEndpoint } = page;
  const pageUrl = isSamePage(link, address) ? null : address;
  return { outcome: "ok", found: { title, summary, enclosure, mentionEndpoint, pageUrl } };
}

/** A short link counts as its target even if that refuses the fetcher. */
function unreadTarget(link: string, answer: Answer, hosts: KnownHosts): Visit | undefined {
  if (!REFUSALS.has(answer.status) || !hosts.isShortener(link) || hasRoute(link)) return undefined;
  const pageUrl = followRedirects(link, answer.redirects, hosts);
  if (isSamePage(link, pageUrl) || isCatchAll(pageUrl, hosts.voting) || endsAtGate(link, answer)) return undefined;
  const found: Found = { title: null, summary: null, enclosure: null, mentionEndpoint: null, pageUrl, isUnread: true };
  return { outcome: "ok", found };
}

/** Whether the redirects end at a gate's address, or at one that leads back to an earlier step. */
function endsAtGate(link: string, { url, redirects }: Answer): boolean {
  const steps = [link, ...redirects.map(({ to }) => to)];
  return isGateAddress(url) || steps.some((step) => !isSamePage(step, url) && returnsTo(url, step));
}

/** Whether being sent from one address to the other means that the first is gone. */
function isDeadEnd(from: string, to: string, { voting }: KnownHosts): boolean {
  return takesDeadLink(to, from, voting) && !isCatchAll(from, voting);
}

async function get(address: string, { fetcher, signal }: VisitContext): Promise<Answer> {
  const redirects: Redirect[] = [];
  const response = await fetcher.get(address, {
    signal,
    wantsBody: (contentType) => !contentType || /html/i.test(contentType),
    onRedirect: (to, status) => redirects.push({ to, permanent: status === 301 || status === 308 }),
  });
  const { url, status, retryAfterSeconds } = response;
  const details = status < 300 ? await parseInTurn(response, () => pageDetails(response)) : undefined;
  return { url, status, retryAfterSeconds, redirects, details };
}

/** Some shorteners redirect by a meta refresh. */
async function getPastStub(link: string, context: VisitContext): Promise<Answer> {
  const stub = await get(link, context);
  const to = stub.details?.refreshesTo;
  if (!to || !context.isShortener(stub.url)) return stub;

  const answer = await get(to, context);
  return { ...answer, redirects: [...stub.redirects, { to, permanent: false }, ...answer.redirects] };
}

/** Goes to the end of a chain of canonical addresses, so that all its pages agree on one. A loop has no end. */
async function followCanonicals(address: string, page: PageDetails, context: VisitContext) {
  const start = { address, page };
  const passed: string[] = [];
  let current = start;

  while (passed.length <= MOST_CANONICAL_STEPS) {
    passed.push(current.address);
    const named = canonicalToCheck(current.address, current.page, context.voting);
    if (named === undefined) return current;
    if (passed.some((earlier) => isSamePage(earlier, named))) return start;

    const namedPage = await pageAt(named, context);
    if (!namedPage || !looksTheSame(current.page, namedPage)) return current;
    current = { address: named, page: namedPage };
  }
  return start;
}

/** The page that answers 200 at this very address, if one does. */
async function pageAt(address: string, context: VisitContext): Promise<PageDetails | undefined> {
  try {
    const { url, status, details } = await get(address, context);
    return status === 200 && isSamePage(address, url) && !details?.isGate ? details : undefined;
  } catch (error) {
    if (error instanceof FetchError && !context.signal?.aborted) return undefined;
    throw error;
  }
}
