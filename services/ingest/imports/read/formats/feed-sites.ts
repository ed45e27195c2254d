import { bareHostname } from "../../../../../shared/links/parse-url.ts";
import type { VotingRules } from "../../../../../shared/links/voters.ts";

export type SiteTest = (address: string | undefined) => boolean;

const HOST = /^\s*https?:\/\/(?:[^/?#@\s]*@)?([^/?#:\s]{1,255})/i;
/** Folders in which a shared host keeps its mentions, tags and short links. They are no tenant's. */
const HOSTS_OWN_FOLDER = /\/(u|p|m|tags?)$/;

export function hostOf(address: string | undefined): string | undefined {
  const host = address?.match(HOST)?.[1];
  return host && bareHostname(host.toLowerCase());
}

/** Makes tests of whether an address is on the same site as some others: on their host, and not another tenant's. */
export function siteTests({ sharedHosts, voterOf }: VotingRules): (siteLinks: (string | undefined)[]) => SiteTest {
  const listedHosts = new Set(sharedHosts.map((entry) => entry.split("/")[0]));

  function tenantOf(address: string, host: string): string | undefined {
    if (!listedHosts.has(host) || !URL.canParse(address)) return undefined;
    const { name } = voterOf(address);
    return name.includes("/") && !HOSTS_OWN_FOLDER.test(name) ? name : undefined;
  }

  return (siteLinks) => {
    const hosts = new Set<string>();
    const owners = new Set<string>();
    for (const link of siteLinks) {
      const host = hostOf(link);
      if (!link || !host) continue;
      hosts.add(host);
      owners.add(tenantOf(link, host) ?? host);
    }

    return (address) => {
      const host = hostOf(address);
      if (!address || !host || !hosts.has(host)) return false;
      const tenant = tenantOf(address, host);
      return tenant === undefined || owners.has(tenant) || owners.has(host);
    };
  };
}
