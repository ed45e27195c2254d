import type { RewebEvent } from "../../../shared/contracts/events.ts";
import type { Transaction } from "../../../shared/database/connect.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { pauseSiteJobs, resumeSiteJobs } from "../../../shared/jobs/queue.ts";
import type { Site } from "../auth.ts";
import { queueSiteChange } from "../bulk/site-change.ts";
import { PAGE_FETCH } from "../pages/fetch-queue.ts";
import { deleteSourcesOnVerification, noteReplayEnded } from "../sources/verification.ts";
import { forgetFormerNames, saveFormerNames } from "./former-names.ts";

/** Keeps ingest's copy of sites and keys. Work on a site's rewebs is left to a job, so that no revocation waits for it. */
export const ingestFromIdentity: Projection = {
  service: "ingest",
  source: "identity",
  prepare: (events) => async (tx) => {
    for (const event of events) await apply(tx, event);
  },
  async clear(tx) {
    await tx`delete from ingest.keys`;
  },
  rebuilt: noteReplayEnded,
};

async function apply(tx: Transaction, { type, data, time }: RewebEvent): Promise<void> {
  switch (type) {
    case "reweb.identity.keys.changed":
      await tx`delete from ingest.keys where site_id = ${data.site_id}`;
      await tx`insert into ingest.keys select unnest(${data.digests}::text[]), ${data.site_id}::uuid`;
      return;
    case "reweb.identity.site.verified":
      await deleteSourcesOnVerification(tx, data.site_id, time);
      await saveFormerNames(tx, data);
      return saveActiveSite(tx, data.site_id, data.site_url);
    case "reweb.identity.site.updated":
      await saveFormerNames(tx, data);
      return saveActiveSite(tx, data.site_id, data.site_url);
    case "reweb.identity.site.banned":
      return banSite(tx, data.site_id);
    case "reweb.identity.site.deleted":
      return deleteSite(tx, data.site_id);
  }
}

async function banSite(tx: Transaction, siteId: string): Promise<void> {
  const newlyBanned = await tx`
    insert into ingest.sites values (${siteId}, null, true)
    on conflict (site_id) do update set banned = true where not sites.banned`;
  await pauseSiteJobs(tx, PAGE_FETCH, siteId);
  if (newlyBanned.count > 0) await queueSiteChange(tx, siteId, "banned");
}

async function deleteSite(tx: Transaction, siteId: string): Promise<void> {
  await forgetFormerNames(tx, siteId);
  const deleted = await tx`delete from ingest.sites where site_id = ${siteId}`;
  if (deleted.count > 0) await queueSiteChange(tx, siteId, "deleted");
}

async function saveActiveSite(tx: Transaction, siteId: string, siteUrl: string): Promise<void> {
  const [before] = await tx<Site[]>`select * from ingest.sites where site_id = ${siteId}`;
  if (before?.site_url === siteUrl && !before.banned) return;
  await tx`
    insert into ingest.sites values (${siteId}, ${siteUrl}, false)
    on conflict (site_id) do update set site_url = excluded.site_url, banned = false`;
  if (!before) return;
  if (before.banned) await resumeSiteJobs(tx, PAGE_FETCH, siteId);
  await queueSiteChange(tx, siteId, before.banned ? "unbanned" : "moved");
}
