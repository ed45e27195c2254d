import type { Transaction } from "../../../shared/database/connect.ts";
import type { Spend } from "../../../shared/database/quotas.ts";
import { registrableDomain } from "../../../shared/links/domain.ts";
import type { Site } from "../sites/store.ts";

/** Counts a new site against its domain's quota, or refuses it. A trigger gives the place back when the site leaves. */
export async function countNewSite(tx: Transaction, spend: Spend, { site_id, site_url }: Site): Promise<void> {
  const domain = registrableDomain(site_url);
  await spend(tx, "newSites", domain);
  await tx`insert into identity.counted_sites (site_id, domain) values (${site_id}, ${domain})`;
}
