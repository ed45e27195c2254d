import { getDomain, parse } from "tldts";
import { registrableDomain } from "./domain.ts";
import { bareHostname } from "./parse-url.ts";
import { BLOG_HOSTS, foldersOf } from "./shared-hosts.ts";

/** Whoever an address belongs to, as far as votes go: a tenant of a shared host, or else a registrable domain. */
export interface Voter {
  name: string;
  /** The host of which the voter is a tenant. */
  sharedHost: string | null;
}

export interface VotingRules {
  /** The listed shared hosts, in order. */
  sharedHosts: string[];
  voterOf(url: string): Voter;
}

const PAGE_FILE = /\.(html?|php)$/;

/** `moreHosts` are the operator's, as `parseSharedHost` gives them. */
export function votingRules(moreHosts: string[] = []): VotingRules {
  const listed = new Set([...BLOG_HOSTS, ...moreHosts]);
  const deepestFolder = Math.max(...[...listed].map((entry) => entry.split("/").length - 1));

  function folderTenant(host: string, url: URL): Voter | undefined {
    const folders = foldersOf(url);
    if (PAGE_FILE.test(folders.at(-1) ?? "")) folders.pop();

    for (let depth = Math.min(deepestFolder, folders.length); depth >= 0; depth--) {
      const parent = [host, ...folders.slice(0, depth)].join("/");
      if (listed.has(parent)) return { name: [host, ...folders.slice(0, depth + 1)].join("/"), sharedHost: host };
    }
    return undefined;
  }

  function subdomainTenant(host: string): Voter | undefined {
    const labels = host.split(".");
    for (let first = 1; first < labels.length; first++) {
      const parent = labels.slice(first).join(".");
      if (listed.has(parent)) return { name: labels.slice(first - 1).join("."), sharedHost: parent };
    }
    return undefined;
  }

  return {
    sharedHosts: [...listed].sort(),
    voterOf(address) {
      const url = new URL(address);
      const host = bareHostname(url.hostname);
      return folderTenant(host, url) ?? subdomainTenant(host) ?? byPublicSuffix(address);
    },
  };
}

/** A company's private suffixes, such as one for each region, count as one host: the domain that it registered. */
function byPublicSuffix(url: string): Voter {
  const name = registrableDomain(url);
  const { isPrivate, domain } = parse(name, { allowPrivateDomains: true, extractHostname: false });
  const isTenant = isPrivate && domain !== null;
  return { name, sharedHost: isTenant ? getDomain(name, { extractHostname: false }) : null };
}

/** One name for a tenant at a subdomain and in a folder of that name, as with ann.medium.com and medium.com/@ann. */
export function accountName({ name }: Voter): string {
  return name.replace(/^([^/]+)\/[@~]?([^/]+)$/, "$2.$1");
}

/** Addresses that put other folders before the tenant's. */
const BEFORE_TENANT = /^https?:\/\/(?:open\.(substack\.com)\/pub|(?:www\.)?(tumblr\.com)\/blog(?:\/view)?)\//;

/** Whether a link is to a page of the site's own voter, at any of that voter's addresses. */
export function isOwnPage(siteUrl: string, link: string, voterOf: VotingRules["voterOf"]): boolean {
  const ownerOf = (url: string) => accountName(voterOf(url.replace(BEFORE_TENANT, "https://$1$2/")));
  return ownerOf(siteUrl) === ownerOf(link);
}

/** Accounts on a shared host are free, so k tenants of one add only the square root of k, rounded up. */
export function scoreOf(voters: Iterable<Voter>): number {
  let score = 0;
  const tenants = new Map<string, number>();
  for (const { sharedHost } of voters) {
    if (sharedHost === null) score++;
    else tenants.set(sharedHost, (tenants.get(sharedHost) ?? 0) + 1);
  }

  for (const count of tenants.values()) score += Math.ceil(Math.sqrt(count));
  return score;
}
