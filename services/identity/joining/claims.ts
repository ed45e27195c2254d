import { createHmac, randomBytes } from "node:crypto";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";

/** A pending registration. The `token` is published on the site; `digest` is the hash of the secret for `verify`. */
export interface Claim {
  digest: string;
  token: string;
  site_url: string;
  expires_at: Date;
  /** The key that this claim issued, once it has succeeded. */
  key_id: string | null;
  /** How many earlier keys its first success revoked. */
  revoked_keys: number | null;
  invite_digest: string | null;
}

export async function createClaim(
  sql: Queryable,
  siteUrl: string,
  inviteDigest: string | null,
): Promise<Claim & { secret: string }> {
  const secret = `claim_${randomBytes(24).toString("hex")}`;
  const claim = onlyRow(
    await sql<Claim[]>`
      insert into identity.claims (digest, token, site_url, expires_at, invite_digest)
      values (${sha256(secret)}, ${randomBytes(16).toString("hex")}, ${siteUrl}, now() + interval '7 days', ${inviteDigest})
      returning *`,
  );
  return { ...claim, secret };
}

/** The key that a claim gives every time that it is verified with `same_key`. The stored digest does not reveal it. */
export function keyOfClaim(secret: string): string {
  return `reweb_${createHmac("sha256", secret).update("api key").digest("hex").slice(0, 48)}`;
}

export async function findClaim(sql: Queryable, digest: string): Promise<Claim | undefined> {
  return (await sql<Claim[]>`select * from identity.claims where digest = ${digest} and expires_at > now()`)[0];
}

export async function requireClaim(sql: Queryable, digest: string): Promise<Claim> {
  const claim = await findClaim(sql, digest);
  if (!claim) throw claimInvalid();
  return claim;
}

export function claimInvalid(): Problem {
  return new Problem(
    422,
    "claim_invalid",
    "This claim is unknown, spent, or more than 7 days old. Send the secret claim that registering gave you, not the token, or register again.",
  );
}

/**
 * Keeps the claim for 10 minutes after its first success, for a client that lost the answer. On a repeat, revoking the
 * claim's earlier key has deleted the row, so it is inserted again with the same expiry.
 */
export async function recordSuccess(tx: Transaction, claim: Claim, siteUrl: string, keyId: string): Promise<void> {
  await tx`
    insert into identity.claims (digest, token, site_url, expires_at, key_id, revoked_keys)
    values (${claim.digest}, ${claim.token}, ${siteUrl}, ${claim.expires_at}, ${keyId}, ${claim.revoked_keys})
    on conflict (digest) do update
    set expires_at = now() + interval '10 minutes', site_url = excluded.site_url, key_id = excluded.key_id,
      revoked_keys = excluded.revoked_keys`;
}

/**
 * Deletes a move's claim, if it had one, and the site's claims that have succeeded. Repeating one of those needs no
 * proof, and would make a new site at the old address.
 */
export async function spendClaimOnMove(tx: Transaction, siteId: string, digest: string | null): Promise<void> {
  await tx`
    delete from identity.claims
    where digest = ${digest} or key_id = any (array(select id from identity.keys where site_id = ${siteId}))`;
}

export async function deleteExpiredClaims(sql: Queryable): Promise<void> {
  await sql`delete from identity.claims where expires_at <= now()`;
}
