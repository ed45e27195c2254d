import { randomBytes } from "node:crypto";
import { v7 as uuid } from "uuid";
import { sha256 } from "../../../shared/contracts/digest.ts";
import type { Scope } from "../../../shared/contracts/operation.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import type { Position } from "../../../shared/database/paging.ts";
import { emit } from "../../../shared/events/log.ts";
import { scopeOf, storedDigest } from "../../../shared/http/api-keys.ts";

export interface Key {
  id: string;
  name: string | null;
  created_at: Date;
  digest: string;
}

const MAX_KEYS = 100;

export function listKeys(sql: Queryable, siteId: string, { at, id }: Position, limit: number): Promise<Key[]> {
  return sql<Key[]>`
    select * from identity.keys where site_id = ${siteId} and (created_at, id) < (${at}::text::timestamptz, ${id})
    order by created_at desc, id desc limit ${limit}`;
}

async function digestsOf(tx: Transaction, siteId: string): Promise<string[]> {
  const keys = await tx<Key[]>`select digest from identity.keys where site_id = ${siteId}`;
  return keys.map(({ digest }) => digest);
}

export async function hasFullKey(tx: Transaction, siteId: string): Promise<boolean> {
  return (await digestsOf(tx, siteId)).some((digest) => scopeOf(digest) === "full");
}

export async function hasKey(tx: Transaction, siteId: string, apiKey: string): Promise<boolean> {
  return (await digestsOf(tx, siteId)).includes(sha256(apiKey));
}

export async function refuseTooManyKeys(tx: Transaction, siteId: string): Promise<void> {
  if ((await digestsOf(tx, siteId)).length < MAX_KEYS) return;
  throw new Problem(409, "too_many_keys", `A site may have ${MAX_KEYS} keys. Revoke one that you no longer use.`);
}

export async function issueKey(
  tx: Transaction,
  siteId: string,
  name: string | null,
  scope: Scope = "full",
  api_key = `reweb_${randomBytes(24).toString("hex")}`,
): Promise<Key & { api_key: string }> {
  await refuseTooManyKeys(tx, siteId);
  const digest = storedDigest(sha256(api_key), scope);
  const key = onlyRow(
    await tx<Key[]>`
      insert into identity.keys (id, site_id, digest, name) values (${uuid()}, ${siteId}, ${digest}, ${name})
      returning *`,
  );
  return { ...key, api_key };
}

/** Revokes one key, or without `id` all of the site's keys. Returns how many were revoked. */
export async function revokeKeys(tx: Transaction, siteId: string, id?: string): Promise<number> {
  return (await tx`delete from identity.keys where site_id = ${siteId} and id = coalesce(${id ?? null}::uuid, id)`)
    .count;
}

export async function emitKeysChanged(tx: Transaction, site_id: string): Promise<void> {
  const digests = await digestsOf(tx, site_id);
  await emit(tx, "identity", "reweb.identity.keys.changed", `keys ${site_id}`, { site_id, digests });
}
