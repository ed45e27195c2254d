import { isIP } from "node:net";
import { hostedBlogOf } from "../../shared/links/hosted-blogs.ts";
import type { PendingClaim } from "./config.ts";

/** The lines that tell a person how to prove a site. Warnings come first, before any work goes into a proof. */
export function proofInstructions(claim: PendingClaim, movingFrom?: string): string[] {
  if (movingFrom === undefined) return [...warnings(claim), ...waysToProve(claim), ...recoveryNote(claim)];
  // The check refuses this move at once, and says why.
  if (claim.already_joined) return [];
  return [
    ...waysToProve(claim),
    `To show that ${movingFrom} agrees to the move, put the same token there too, in any of these ways.`,
    `Or make it redirect to ${claim.site_url}.`,
    "",
  ];
}

function warnings({ site_url, already_joined, similar_site, moved_to }: PendingClaim): string[] {
  if (already_joined) return [];
  if (moved_to) {
    return [
      `Warning: the member at ${site_url} has moved to ${moved_to}.`,
      "Joining makes a new, empty site, and the old feed stops redirecting.",
      `To recover that site, run "reweb join ${moved_to}". To move it back, add --move to this command.`,
      "",
    ];
  }
  if (!similar_site) return [];
  return [
    `Warning: ${similar_site} is a member, and www. is part of a site's name.`,
    `Joining as ${site_url} makes a second, empty site, and revokes none of that site's keys.`,
    `To recover that site, run "reweb join ${similar_site}". To rename it, add --move to this command.`,
    "",
  ];
}

function waysToProve({ site_url, tag, token, accepts_description }: PendingClaim): string[] {
  const { origin, hostname, pathname } = new URL(site_url);
  const ways = [[`To show that ${site_url} is yours, put this tag in the <head> of that page:`, tag]];
  if (pathname === "/") {
    ways.push([`Or put this line in ${origin}/.well-known/reweb.txt:`, token]);
    const hasName = !isIP(hostname) && !hostname.startsWith("[");
    if (hasName) ways.push([`Or add this DNS TXT record at _reweb.${hostname}:`, `reweb-verification=${token}`]);
  }
  if (accepts_description) {
    const host = hostedBlogOf(site_url);
    const where = host ? `on ${host.name}, add this to ${host.setting}` : "on a hosted blog, add this to its tagline";
    ways.push([`Or, ${where}:`, token]);
  }
  return ways.flatMap(([instruction = "", text]) => [instruction, "", `  ${text}`, ""]);
}

function recoveryNote({ already_joined }: PendingClaim): string[] {
  return already_joined
    ? ["This site has joined before. Verifying keeps its rewebs and revokes its earlier keys.", ""]
    : [];
}
