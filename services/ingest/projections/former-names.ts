import type { EventData } from "../../../shared/contracts/events.ts";
import type { Transaction } from "../../../shared/database/connect.ts";
import { siteName } from "../../../shared/links/site.ts";
import { queueMovedCredits } from "../bulk/moved-credits.ts";

/** Keeps the names that lead to a site. A profile without them may be the previous release's, and changes none. */
export async function saveFormerNames(tx: Transaction, site: EventData<"reweb.identity.site.updated">): Promise<void> {
  const { site_id, site_url, former_names } = site;
  await tx`delete from ingest.former_names where name = ${siteName(site_url)}`;
  if (!former_names) return;

  await tx`delete from ingest.former_names where site_id = ${site_id} and name <> all (${former_names}::text[])`;
  const added = await tx`
    insert into ingest.former_names (name, site_id) select unnest(${former_names}::text[]), ${site_id}::uuid
    on conflict (name) do update set site_id = excluded.site_id where former_names.site_id <> excluded.site_id`;
  if (added.count > 0) await queueMovedCredits(tx, site_id);
}

export async function forgetFormerNames(tx: Transaction, siteId: string): Promise<void> {
  await tx`delete from ingest.former_names where site_id = ${siteId}`;
}
