import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { bareHostname, parseTypedUrl } from "../../../shared/links/parse-url.ts";
import { parseSiteUrl, siteInPath, siteName } from "../../../shared/links/site.ts";

const MAX_FOLDERS = 5;

/** On a shared host, a folder such as `~bob`, `@bob` or `users/bob` is not the site of the host's owner. */
const PERSONAL_FOLDER = /^(~|@|%7e|%40|(users?|u|people|members?|profile)$)/i;

/** The site that a person means, by its own address or by that of its feed or page on this reweb. */
export function intendedSite(typed: string, publicUrl: string): string {
  const url = parseTypedUrl(typed.trim());
  return (url && siteOfRewebPath(rewebPath(url, publicUrl))) ?? parseSiteUrl(typed);
}

/**
 * The sites that an address in a reader's subscriptions may stand for. Each site is a list of the names that it may
 * have, likeliest first: `a.example/blog/feed.xml` belongs to `a.example/blog` if that is a member, or else `a.example`.
 */
export function candidateSites(address: string, publicUrl: string): string[][] {
  const url = parseTypedUrl(address.trim().replace(/^feed:(\/\/)?/i, ""));
  if (!url) return [];
  const path = rewebPath(url, publicUrl);
  if (path === undefined) return [enclosingNames(url)];
  const sites = /^\/feed\/merged\/?$/.test(path)
    ? url.searchParams
        .getAll("site")
        .slice(0, LIMITS.mergedSites)
        .map((site) => unlessRefused(() => parseSiteUrl(site)))
    : [siteOfRewebPath(path)];
  return sites.filter((site) => site !== undefined).map((site) => [siteName(site)]);
}

/** The path below this reweb's address, whatever the scheme, or undefined for an address elsewhere. */
function rewebPath({ host, pathname }: URL, publicUrl: string): string | undefined {
  const base = siteName(publicUrl);
  const address = host + pathname;
  return `${address}/`.startsWith(`${base}/`) ? address.slice(base.length) : undefined;
}

function siteOfRewebPath(path = ""): string | undefined {
  const rest = /^\/(?:feed|site)\/(.+)/.exec(path)?.[1];
  return rest === undefined ? undefined : unlessRefused(() => siteInPath(rest));
}

function enclosingNames({ origin, pathname }: URL): string[] {
  // A feed's address can hold what a site's cannot. The folders before that point still name its site.
  const path = pathname.replace(/\/{2,}/g, "/").replace(/(;|%2f).*/i, "");
  const siteUrl = unlessRefused(() => parseSiteUrl(origin + path.slice(0, 200)));
  if (siteUrl === undefined) return [];
  const [host = "", ...folders] = siteName(siteUrl).split("/", MAX_FOLDERS + 1);
  const otherHost = bareHostname(host) === host ? `www.${host}` : bareHostname(host);
  const leastDepth = folders.findIndex((folder) => PERSONAL_FOLDER.test(folder)) + 1;
  const names: string[] = [];
  for (let depth = folders.length; depth >= leastDepth; depth--) {
    for (const spelling of [host, otherHost]) names.push([spelling, ...folders.slice(0, depth)].join("/"));
  }
  return names;
}

function unlessRefused(parse: () => string): string | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}
