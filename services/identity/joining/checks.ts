// What joining, recovering and moving ask of a claim's proof.
import { HOW_TO_ASK } from "../../../shared/contracts/contact.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Queryable } from "../../../shared/database/connect.ts";
import { fetches } from "../../../shared/service/metrics.ts";
import type { Identity } from "../context.ts";
import { findMovedSite, findSite, type Site } from "../sites/store.ts";
import type { Claim } from "./claims.ts";
import { DESCRIPTION_NOT_ENOUGH } from "./proofs/description.ts";
import { type Proven, proveOwnership } from "./proofs/prove.ts";

export function isHttps(site: Site | undefined): boolean {
  return site?.site_url.startsWith("https:") ?? false;
}

/**
 * Whether a token in the page's description can prove this address. On some hosts strangers can get text into a
 * description, so it never takes over a site that had a stronger proof, nor the readers of a name that moved away.
 */
export async function acceptsDescription(sql: Queryable, siteUrl: string, site: Site | undefined): Promise<boolean> {
  if (new URL(siteUrl).pathname !== "/") return false;
  if (site) return site.proven_by_description === true;
  return (await findMovedSite(sql, siteUrl)) === undefined;
}

/** Call it under the site's lock, since the site may have had a stronger proof while this one was being read. */
export async function refuseWeakProof(sql: Queryable, proven: Proven, site: Site | undefined): Promise<void> {
  if (!proven.byDescription || (await acceptsDescription(sql, proven.siteUrl, site))) return;
  const advice = `Use the tag, or ask the operator to vouch for you. ${HOW_TO_ASK}`;
  throw new Problem(422, "tag_missing", `${DESCRIPTION_NOT_ENOUGH} ${advice}`);
}

export async function checkProof({ sql, fetcher }: Identity, { site_url, token }: Claim): Promise<Proven> {
  const site = await findSite(sql, site_url);
  const rules = { httpsOnly: isHttps(site), acceptsDescription: await acceptsDescription(sql, site_url, site) };
  return counted(proveOwnership(fetcher, site_url, token, rules));
}

/** Adds a check's outcome to the metrics. */
export async function counted<Result>(check: Promise<Result>): Promise<Result> {
  try {
    const result = await check;
    fetches.inc({ service: "identity", outcome: "ok" });
    return result;
  } catch (error) {
    if (error instanceof Problem) fetches.inc({ service: "identity", outcome: error.code });
    throw error;
  }
}
