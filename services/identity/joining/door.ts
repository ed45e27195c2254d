// Who may make a new site. Recovering or moving a site makes none, so members can do both whatever the setting.
import { HOW_TO_ASK } from "../../../shared/contracts/contact.ts";
import type { InstanceInfo } from "../../../shared/contracts/instance.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Transaction } from "../../../shared/database/connect.ts";
import { authenticate } from "../auth.ts";
import type { Identity } from "../context.ts";
import { findSite } from "../sites/store.ts";
import { isUsableInvite, spendInvite } from "./invites.ts";

/** The digests of the invites that somebody brings. Null stands for one that was not given. */
type Invites = (string | null)[];

/** Refuses before any work goes into a proof. It spends nothing, and `admitNewSite` has the last word. */
export async function refuseUninvited({ sql, instance }: Identity, siteUrl: string, invites: Invites): Promise<void> {
  if (await letsIn(instance, invites, (digest) => isUsableInvite(sql, digest))) return;
  // The site is read after the invite. If a concurrent repeat has just spent the last use, its site shows by now.
  if (await findSite(sql, siteUrl)) return;
  throw refusal(instance, invites);
}

/** Call it in the transaction that makes the site, so that a use is spent only if the site is made. */
export async function admitNewSite(tx: Transaction, instance: InstanceInfo, invites: Invites): Promise<void> {
  if (!(await letsIn(instance, invites, (digest) => spendInvite(tx, digest)))) throw refusal(instance, invites);
}

/** Whether the request has the full key of a site that could move. Any other key counts as none. */
export async function isFromMember(identity: Identity, request: Request): Promise<boolean> {
  try {
    return !(await authenticate(identity, request)).banned;
  } catch (error) {
    if (error instanceof Problem) return false;
    throw error;
  }
}

async function letsIn(
  { joining }: InstanceInfo,
  invites: Invites,
  accepts: (digest: string) => Promise<boolean>,
): Promise<boolean> {
  if (joining !== "invite") return joining === "open";
  for (const digest of invites) {
    if (digest !== null && (await accepts(digest))) return true;
  }
  return false;
}

function refusal({ name, contact, joining }: InstanceInfo, invites: Invites): Problem {
  const operator = contact ? `its operator (${contact})` : "its operator";
  const howToAsk = contact ? "" : ` ${HOW_TO_ASK}`;
  const ifMember = "If you are a member already, give the address that you joined with.";
  if (joining === "closed") {
    return new Problem(
      403,
      "joining_closed",
      `${name} takes no new members. You can ask ${operator}.${howToAsk} ${ifMember}`,
    );
  }
  const detail = invites.some((digest) => digest !== null)
    ? `That invite to ${name} is mistyped, used up, expired or withdrawn. Ask ${operator} for a new one.${howToAsk}`
    : `Joining ${name} takes an invite. Ask ${operator} for one.${howToAsk} ${ifMember}`;
  return new Problem(403, "invite_required", detail);
}
