import { bareHost } from "../../../shared/links/domain.ts";

/** What decides whether a reweb's page is told of it. */
export interface Circumstances {
  site_url: string;
  /** The page's own address. */
  target: string;
  banned: boolean;
  is_blocked: boolean;
  is_import: boolean;
  has_post: boolean;
  sends_mentions: boolean;
  /** Whether the member's profile allows Webmentions, and did so when the change was made. */
  is_wanted: boolean;
}

/** A sentence on why no Webmention is sent, or undefined if one is. */
export function exclusionOf(reweb: Circumstances, isEnabled: boolean): string | undefined {
  if (!isEnabled) return "Webmentions are turned off on this server.";
  if (reweb.is_import) return "Authors are not told of imported links.";
  if (!reweb.sends_mentions) return "This was shared before this server began telling authors.";
  if (reweb.has_post) return "Your own post about the page can tell its author, so reweb does not.";
  if (isOwnPage(reweb.site_url, reweb.target)) return "This page is on your own site.";
  if (reweb.is_blocked) return "The operator blocked this page.";
  if (reweb.banned) return "Your site was banned when the author was to be told.";
  if (!reweb.is_wanted) return "Telling authors was turned off in your profile.";
  return undefined;
}

/** A site with a path owns only what is below that path. Neither the scheme nor `www.` matters. */
function isOwnPage(siteUrl: string, pageUrl: string): boolean {
  return asFolder(pageUrl).startsWith(asFolder(siteUrl));
}

function asFolder(address: string): string {
  const { port, pathname } = new URL(address);
  return `${bareHost(address)}:${port}${pathname.replace(/\/?$/, "/")}`;
}
