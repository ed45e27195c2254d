// The claims that a browser holds, at most one for each address.
import type { Cookie, CookieJar } from "../cookies.ts";

export type Claim = Cookie<"claim">;

/** The cookie of the join, or of the move, that is under way. */
type Purpose = "claim" | "move";

const MOST_SHELVED = 6;

export function claimOf(cookies: CookieJar, siteUrl: string): Claim | undefined {
  const held = [cookies.get("claim"), cookies.get("move"), ...(cookies.get("shelved") ?? [])];
  return held.find((claim) => claim?.site_url === siteUrl && Date.parse(claim.expires_at) > Date.now());
}

export function takeUpClaim(cookies: CookieJar, purpose: Purpose, claim: Claim): void {
  const current = cookies.get(purpose);
  if (current && current.site_url !== claim.site_url) shelveClaim(cookies, purpose);
  cookies.set(purpose, claim);
}

/** Ends the join or move, and keeps its claim in case the same address is entered again. */
export function shelveClaim(cookies: CookieJar, purpose: Purpose): void {
  const claim = cookies.get(purpose);
  if (!claim) return;
  cookies.set("shelved", [claim, ...shelvedExcept(cookies, claim.site_url)].slice(0, MOST_SHELVED));
  cookies.clear(purpose);
}

export function forgetClaim(cookies: CookieJar, siteUrl: string): void {
  for (const purpose of ["claim", "move"] as const) {
    if (cookies.get(purpose)?.site_url === siteUrl) cookies.clear(purpose);
  }
  const others = shelvedExcept(cookies, siteUrl);
  if (others.length > 0) cookies.set("shelved", others);
  else cookies.clear("shelved");
}

function shelvedExcept(cookies: CookieJar, siteUrl: string): Claim[] {
  return (cookies.get("shelved") ?? []).filter((claim) => claim.site_url !== siteUrl);
}
