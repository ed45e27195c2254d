const COUNTRY = String.raw`(?:com|[a-z]{2}|com?\.[a-z]{2})`;
// These subdomains run other software than their site, where `tag` or `s` may choose the page.
const OTHER_SOFTWARE = String.raw`\b(?:aws|blog|community|developers?|help|newsroom|support)`;

interface SiteNames {
  host: RegExp;
  names: ReadonlySet<string>;
}

export function names(list: string): ReadonlySet<string> {
  return new Set(list.match(/\S+/g));
}

/** Matches the listed domains and their subdomains. `*` is `com` or a country's suffix. */
export function hostPattern(domains: string): RegExp {
  const choices = [...names(domains)].join("|").replaceAll(".", "\\.").replaceAll("*", COUNTRY);
  return new RegExp(`(?:^|\\.)(?<!${OTHER_SOFTWARE}\\.)(?:${choices})$`);
}

export function onSites(domains: string, list: string): SiteNames {
  return { host: hostPattern(domains), names: names(list) };
}

export function isListed(sites: SiteNames[], name: string, host: string): boolean {
  return sites.some((site) => site.names.has(name) && site.host.test(host));
}
