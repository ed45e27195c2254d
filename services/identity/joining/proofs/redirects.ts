import { Problem } from "../../../../shared/contracts/problem.ts";
import { parseSiteUrl, siteName } from "../../../../shared/links/site.ts";

/**
 * Whether a redirect stays at the address first asked for: it may change only `www.`, a final slash, `index.html`,
 * or http to https. Each hop is compared with `start`, so small changes cannot add up to another site.
 */
export function isAllowedRedirect(start: string, from: string, to: string): boolean {
  const target = siteUrlOf(to);
  if (target === undefined || new URL(to).search !== "") return false;
  if (from.startsWith("https:") && !to.startsWith("https:")) return false;
  const [asked, reached] = [siteName(start), siteName(target)];
  return reached === asked || reached === `www.${asked}` || `www.${reached}` === asked;
}

/** The site that an absolute address would be registered as, if it can be one. */
export function siteUrlOf(address: string): string | undefined {
  if (!/^https?:\/\//.test(address)) return undefined;
  try {
    return parseSiteUrl(address);
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}
