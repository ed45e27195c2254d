import { sha256 } from "../../../shared/contracts/digest.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { type Queryable, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { banned } from "../../../shared/http/api-keys.ts";
import { parseSiteUrl, siteName } from "../../../shared/links/site.ts";
import { authenticate } from "../auth.ts";
import { lockBans, refuseIfBanned } from "../bans/bans.ts";
import type { Identity } from "../context.ts";
import { addFormerName } from "../sites/former-names.ts";
import { emitProfile, findMovedSite, findSite, type Site, toProfile, updateSite } from "../sites/store.ts";
import { acceptsDescription, checkProof, counted, isHttps, refuseWeakProof } from "./checks.ts";
import { claimInvalid, findClaim, requireClaim, spendClaimOnMove } from "./claims.ts";
import { releaseFormerName } from "./name-release.ts";
import { proveOldAddress } from "./proofs/old-address.ts";

/**
 * Gives the caller's site the address of a claim. That takes the site's key and a proof at both addresses. Repeating
 * the site's latest move changes nothing.
 */
export async function moveByClaim(identity: Identity, request: Request, secret: string): Promise<Site> {
  const { sql, fetcher, spend, publicUrl } = identity;
  const digest = sha256(secret.trim());

  // The claim is read first. If a concurrent repeat has spent it, the site that is read next shows that.
  const claim = await findClaim(sql, digest);
  const seen = await authenticate(identity, request);
  if (seen.banned) throw banned();
  if (seen.move_claim === digest) return seen;
  if (!claim) throw claimInvalid();
  await refuseDestination(sql, seen, claim.site_url);

  const proven = await checkProof(identity, claim);
  const rules = { httpsOnly: isHttps(seen), acceptsDescription: await acceptsDescription(sql, seen.site_url, seen) };
  const move = { from: seen.site_url, to: proven.siteUrl, token: claim.token };
  await counted(proveOldAddress(fetcher, move, rules));

  return transaction(sql, async (tx) => {
    // A ban, a recovery or another move may have come while the proofs were read, so everything is checked again.
    await lockForMoving(tx, seen);
    const site = await authenticate({ sql: tx }, request);
    if (site.banned) throw banned();
    if (site.move_claim === digest) return site;
    if (site.site_url !== seen.site_url) throw movedMeanwhile(site);
    await requireClaim(tx, digest);
    await refuseDestination(tx, site, proven.siteUrl);
    await refuseWeakProof(tx, proven, undefined);
    await spend(tx, "moves", site.site_id);

    const destination = { site_url: proven.siteUrl, proven_by_description: proven.byDescription, move_claim: digest };
    return changeAddress(tx, site, destination, publicUrl);
  });
}

/** The operator's move, which needs no proof and has no daily limit. `moved` is false if it was done already. */
export function moveWithoutProof(
  sql: Sql,
  typed: { from: string; to: string },
  publicUrl: string,
): Promise<{ site: Site; moved: boolean }> {
  const [from, to] = [parseSiteUrl(typed.from), parseSiteUrl(typed.to)];
  return transaction(sql, async (tx) => {
    await lockForMoving(tx, { name: siteName(from) });
    const site = await findSite(tx, from);
    if (!site) {
      const mover = await findMovedSite(tx, from);
      if (mover?.name === siteName(to)) return { site: mover, moved: false };
      const advice = mover ? `It has moved to ${mover.name}.` : "Check the address; www. is part of it.";
      throw new Problem(404, "site_unknown", `${siteName(from)} is not a member. ${advice}`);
    }
    if (site.banned) throw new Problem(403, "banned", `${site.name} is banned. Lift the ban before moving it.`);
    await refuseDestination(tx, site, to);

    const destination = { site_url: to, proven_by_description: false, move_claim: null };
    return { site: await changeAddress(tx, site, destination, publicUrl), moved: true };
  });
}

/** Bans and joins take the bans' lock too, so no name is banned or taken until the move commits. */
async function lockForMoving(tx: Transaction, { name }: Pick<Site, "name">): Promise<void> {
  await lockBans(tx);
  await tx`select from identity.sites where name = ${name} for no key update`;
}

async function refuseDestination(sql: Queryable, site: Site, siteUrl: string): Promise<void> {
  await refuseIfBanned(sql, siteUrl);
  const member = await findSite(sql, siteUrl);
  if (!member) return;
  const detail =
    member.site_id === site.site_id
      ? `The site is at ${member.name} already, so there is nothing to move.`
      : `${member.name} is a member already, and two sites cannot become one. If it is yours, export its rewebs, delete it, and move again.`;
  throw new Problem(409, "site_exists", detail);
}

function movedMeanwhile({ site_url }: Site): Problem {
  const detail = `Your site's address changed to ${site_url} during the check. Try again if you still want to move it.`;
  return new Problem(409, "site_changed", detail);
}

type Destination = Pick<Site, "site_url" | "proven_by_description" | "move_claim">;

/** The event is site.updated. Unlike site.verified, it does not mean that the site may have changed hands. */
async function changeAddress(tx: Transaction, site: Site, destination: Destination, publicUrl: string): Promise<Site> {
  const name = siteName(destination.site_url);
  await releaseFormerName(tx, name, publicUrl);
  await addFormerName(tx, site.site_id, site.name);
  await spendClaimOnMove(tx, site.site_id, destination.move_claim);

  const moved = await updateSite(tx, site, { ...destination, name, moved_at: new Date() });
  await emitProfile(tx, "updated", toProfile(moved, publicUrl));
  return moved;
}
