import { randomBytes } from "node:crypto";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import { parseInvite } from "../../../shared/links/invite.ts";

export interface Invite {
  id: number;
  uses: number;
  uses_left: number;
  created_at: Date;
  expires_at: Date;
}

const COLUMNS = ["id", "uses", "uses_left", "created_at", "expires_at"];

/** The digest under which an invite is kept, from its code or link. Null if nothing was given. */
export function inviteDigest(typed: string | null | undefined): string | null {
  const { code } = parseInvite(typed ?? "");
  return code ? sha256(code) : null;
}

export async function createInvite(
  sql: Queryable,
  { uses, days }: { uses: number; days: number },
): Promise<Invite & { code: string }> {
  const code = `invite_${randomBytes(16).toString("hex")}`;
  const invite = onlyRow(
    await sql<Invite[]>`
      insert into identity.invites (digest, uses, uses_left, expires_at)
      values (${sha256(code)}, ${uses}, ${uses}, now() + make_interval(days => ${days}))
      returning ${sql(COLUMNS)}`,
  );
  return { ...invite, code };
}

/** The invites that still let somebody in, newest first. */
export function listInvites(sql: Queryable): Promise<Invite[]> {
  return sql<Invite[]>`
    select ${sql(COLUMNS)} from identity.invites where uses_left > 0 and expires_at > now() order by id desc`;
}

/** Takes the invite's number, code or link. */
export async function withdrawInvite(sql: Queryable, typed: string): Promise<Invite> {
  const [invite] = await sql<Invite[]>`
    delete from identity.invites where id::text = ${typed.trim()} or digest = ${inviteDigest(typed)}
    returning ${sql(COLUMNS)}`;
  if (invite) return invite;
  throw new Problem(404, "invite_unknown", 'There is no such invite. "reweb admin invites" lists their numbers.');
}

export async function isUsableInvite(sql: Queryable, digest: string): Promise<boolean> {
  const found =
    await sql`select from identity.invites where digest = ${digest} and uses_left > 0 and expires_at > now()`;
  return found.length > 0;
}

/** Returns whether a use was left. A rival for the last use waits for the row, and then finds none. */
export async function spendInvite(tx: Transaction, digest: string): Promise<boolean> {
  const spent = await tx`
    update identity.invites set uses_left = uses_left - 1
    where digest = ${digest} and uses_left > 0 and expires_at > now()`;
  return spent.count > 0;
}
