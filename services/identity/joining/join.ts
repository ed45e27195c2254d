import type { z } from "zod";
import { sha256 } from "../../../shared/contracts/digest.ts";
import type { identityApi, registration, verification } from "../../../shared/contracts/identity.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { feedUrl, otherWwwSpelling, parseSiteUrl } from "../../../shared/links/site.ts";
import { lockBansShared, refuseIfBanned } from "../bans/bans.ts";
import type { Identity } from "../context.ts";
import { emitKeysChanged, hasKey, issueKey, revokeKeys } from "../keys/store.ts";
import {
  emitProfile,
  findMovedSite,
  findSite,
  lockOrCreateSite,
  type Site,
  toProfile,
  updateSite,
} from "../sites/store.ts";
import { acceptsDescription, checkProof, isHttps, refuseWeakProof } from "./checks.ts";
import { createClaim, keyOfClaim, recordSuccess, requireClaim } from "./claims.ts";
import { admitNewSite, isFromMember, refuseUninvited } from "./door.ts";
import { inviteDigest } from "./invites.ts";
import { releaseFormerName } from "./name-release.ts";
import { countNewSite } from "./new-sites.ts";
import { verificationTag } from "./proofs/finding.ts";
import type { Proven } from "./proofs/prove.ts";

type Verification = z.output<typeof verification>;
type RegisterBody = z.output<typeof identityApi.register.body>;
type VerifyBody = z.output<typeof identityApi.verify.body>;

export async function register(
  identity: Identity,
  request: Request,
  body: RegisterBody,
): Promise<z.output<typeof registration>> {
  const { sql, fetcher } = identity;
  const site_url = parseSiteUrl(body.site_url);
  if (!fetcher.allowsSite(site_url)) {
    const detail = `This reweb does not take ${site_url} as a site, since its host is an IP address. Use a domain name.`;
    throw new Problem(422, "address_refused", detail);
  }
  await refuseIfBanned(sql, site_url);

  const invite = inviteDigest(body.invite);
  if (!(await isFromMember(identity, request))) await refuseUninvited(identity, site_url, [invite]);

  const [{ token, secret, expires_at }, site, similar, mover] = await Promise.all([
    createClaim(sql, site_url, invite),
    findSite(sql, site_url),
    findSite(sql, otherWwwSpelling(site_url)),
    findMovedSite(sql, site_url),
  ]);
  const tag = verificationTag(token);
  return {
    site_url,
    token,
    tag,
    claim: secret,
    expires_at: expires_at.toISOString(),
    already_joined: site !== undefined,
    similar_site: addressIfShown(similar),
    moved_to: site ? null : addressIfShown(mover),
    accepts_description: await acceptsDescription(sql, site_url, site),
  };
}

function addressIfShown(site: Site | undefined): string | null {
  return site && !site.banned ? site.site_url : null;
}

/**
 * Checks a claim's proof, issues a key and revokes the site's earlier keys. A claim with a `key_id` has succeeded
 * already: repeating it needs no proof, and replaces only that key, or with `same_key` changes nothing.
 */
export async function verify(identity: Identity, body: VerifyBody): Promise<Verification> {
  const { sql, spend, publicUrl, instance } = identity;
  const secret = body.claim.trim();
  const submitted = await requireClaim(sql, sha256(secret));
  await refuseIfBanned(sql, submitted.site_url);
  const invites = [submitted.invite_digest, inviteDigest(body.invite)];
  await refuseUninvited(identity, submitted.site_url, invites);

  const proof = submitted.key_id
    ? { siteUrl: submitted.site_url, byDescription: false }
    : await checkProof(identity, submitted);
  const { siteUrl } = proof;

  return transaction(sql, async (tx) => {
    const { site, created } = await lockSiteForJoining(tx, siteUrl);
    // Read the claim again under the site's lock, since a concurrent verification may have used or revoked it.
    const claim = await requireClaim(tx, submitted.digest);
    if (created) {
      await admitNewSite(tx, instance, invites);
      await countNewSite(tx, spend, site);
    } else if (body.only_new && !claim.key_id) {
      throw joinedMeanwhile(site);
    }

    const fixedKey = body.same_key ? keyOfClaim(secret) : undefined;
    if (fixedKey && (await hasKey(tx, site.site_id, fixedKey))) {
      return toVerification(site, fixedKey, claim.revoked_keys ?? 0, publicUrl);
    }

    if (!claim.key_id && isHttps(site) && !siteUrl.startsWith("https:")) {
      const detail = `This site was verified over https, and is not verified again over http. Register ${site.site_url}.`;
      throw new Problem(422, "address_refused", detail);
    }
    if (!claim.key_id) await refuseWeakProof(tx, proof, created ? undefined : site);
    const proven = claim.key_id ? site : await markVerified(tx, site, proof, publicUrl);
    const revoked = await revokeKeys(tx, site.site_id, claim.key_id ?? undefined);
    const key = await issueKey(tx, site.site_id, "Issued on verifying", "full", fixedKey);
    await recordSuccess(tx, { ...claim, revoked_keys: claim.revoked_keys ?? revoked }, proven.site_url, key.id);
    await emitKeysChanged(tx, site.site_id);
    return toVerification(proven, key.api_key, revoked, publicUrl);
  });
}

function joinedMeanwhile({ name }: Site): Problem {
  const detail = `${name} has become a member since you began. Nothing has changed yet: checking again gives you a new key, and revokes every earlier one.`;
  return new Problem(409, "already_joined", detail);
}

/** Issues a key for a site that the operator trusts, and creates the site if it is new. */
export function joinWithoutProof(
  sql: Sql,
  typedUrl: string,
  options: { publicUrl: string; revoke?: boolean },
): Promise<Verification> {
  const siteUrl = parseSiteUrl(typedUrl);
  return transaction(sql, async (tx) => {
    const locked = await lockSiteForJoining(tx, siteUrl);

    // A site.verified means that the site may have changed hands, and costs it its sources. One more key does not.
    const verb = locked.created || options.revoke ? "verified" : "updated";
    const site = await markVerified(tx, locked.site, { siteUrl, byDescription: false }, options.publicUrl, verb);

    const revoked = options.revoke ? await revokeKeys(tx, site.site_id) : 0;
    const { api_key } = await issueKey(tx, site.site_id, "Issued by the operator");
    await emitKeysChanged(tx, site.site_id);
    return toVerification(site, api_key, revoked, options.publicUrl);
  });
}

async function lockSiteForJoining(tx: Transaction, siteUrl: string): ReturnType<typeof lockOrCreateSite> {
  await lockBansShared(tx);
  await refuseIfBanned(tx, siteUrl);
  return lockOrCreateSite(tx, siteUrl);
}

async function markVerified(
  tx: Transaction,
  site: Site,
  proof: Proven,
  publicUrl: string,
  verb: "verified" | "updated" = "verified",
): Promise<Site> {
  await releaseFormerName(tx, site.name, publicUrl);
  const verified = await updateSite(tx, site, { site_url: proof.siteUrl, proven_by_description: proof.byDescription });
  await emitProfile(tx, verb, toProfile(verified, publicUrl));
  return verified;
}

export function toVerification(
  { site_url }: Site,
  api_key: string,
  revoked_keys: number,
  publicUrl: string,
): Verification {
  return { site_url, api_key, feed_url: feedUrl(publicUrl, site_url), revoked_keys };
}
