import { randomBytes } from "node:crypto";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { PAIRING_MINUTES, type Redemption } from "../../../shared/contracts/keys.ts";
import type { Scope } from "../../../shared/contracts/operation.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { banned } from "../../../shared/http/api-keys.ts";
import { emitKeysChanged, issueKey, refuseTooManyKeys } from "./store.ts";

/** A code that has not been exchanged for a key yet, with the site that it is for. */
interface OpenPairing {
  digest: string;
  name: string | null;
  scope: Scope;
  expires_at: Date;
  site_id: string;
  site_url: string;
  banned: boolean;
}

interface NewPairing {
  siteId: string;
  /** The digest of the key that asks for the code. */
  madeBy: string;
  name: string | null;
  scope: Scope;
}

const MAX_OPEN_PAIRINGS = 100;

/** Call with the site locked. */
export async function createPairing(
  tx: Transaction,
  { siteId, madeBy, name, scope }: NewPairing,
): Promise<{ code: string; expires_at: Date }> {
  await refuseTooManyKeys(tx, siteId);
  await refuseTooManyPairings(tx, siteId);

  const code = `pair_${randomBytes(16).toString("hex")}`;
  const { expires_at } = onlyRow(
    await tx<OpenPairing[]>`
      insert into identity.pairings (digest, key_id, name, scope, expires_at)
      select ${sha256(code)}, id, ${name}, ${scope}, now() + make_interval(mins => ${PAIRING_MINUTES})
      from identity.keys where digest = ${madeBy}
      returning expires_at`,
  );
  return { code, expires_at };
}

async function refuseTooManyPairings(tx: Transaction, siteId: string): Promise<void> {
  const { count } = onlyRow(
    await tx`
      select count(*)::int from identity.pairings join identity.keys on keys.id = key_id
      where site_id = ${siteId} and expires_at > now()`,
  );
  if (count < MAX_OPEN_PAIRINGS) return;
  const detail = `A site may have ${MAX_OPEN_PAIRINGS} unused codes. Use one, or wait ${PAIRING_MINUTES} minutes for them to lapse.`;
  throw new Problem(409, "too_many_pairings", detail);
}

/** Ignores case and spaces in the code, which people may type by hand. */
export async function requirePairing(sql: Queryable, code: string): Promise<OpenPairing> {
  const digest = sha256(code.replace(/\s/g, "").toLowerCase());
  const [pairing] = await sql<OpenPairing[]>`
    select pairings.*, site_id, site_url, banned
    from identity.pairings join identity.keys on keys.id = key_id join identity.sites using (site_id)
    where pairings.digest = ${digest} and expires_at > now()`;
  if (!pairing) {
    const detail = `This code is unknown, used already, or more than ${PAIRING_MINUTES} minutes old. Make a new one in Settings, under Keys.`;
    throw new Problem(422, "pairing_invalid", detail);
  }
  if (pairing.banned) throw banned();
  return pairing;
}

export function redeemPairing(sql: Sql, code: string): Promise<Redemption> {
  return transaction(sql, async (tx) => {
    const found = await requirePairing(tx, code);
    await tx`select from identity.sites where site_id = ${found.site_id} for no key update`;
    // Read it again under the site's lock, since it may have been used, or its key revoked, while we waited.
    const { digest, site_id, site_url, name, scope } = await requirePairing(tx, code);

    await tx`delete from identity.pairings where digest = ${digest}`;
    const { api_key } = await issueKey(tx, site_id, name ?? "Issued for a code", scope);
    await emitKeysChanged(tx, site_id);
    return { api_key, site_url, scope };
  });
}

export async function deleteExpiredPairings(sql: Queryable): Promise<void> {
  await sql`delete from identity.pairings where expires_at <= now()`;
}
