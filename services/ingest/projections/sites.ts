import type { RewebEvent } from "../../../shared/contracts/events.ts";
import type { Transaction } from "../../../shared/database/connect.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { dropSiteJobs, pauseSiteJobs, resumeSiteJobs } from "../../../shared/jobs/queue.ts";
import type { Site } from "../auth.ts";
import { PAGE_FETCH } from "../pages/fetch-queue.ts";

/** Keeps ingest's copy of sites and keys, and withdraws or restores a site's rewebs on a ban, an unban or a deletion. */
export const ingestFromIdentity: Projection = {
  service: "ingest",
  source: "identity",
  prepare: (events) => async (tx) => {
    for (const event of events) await apply(tx, event);
  },
  async clear(tx) {
    await tx`delete from ingest.keys`;
  },
};

async function apply(tx: Transaction, { type, data }: RewebEvent): Promise<void> {
  switch (type) {
    case "reweb.identity.keys.changed":
      await tx`delete from ingest.keys where site_id = ${data.site_id}`;
      await tx`insert into ingest.keys select unnest(${data.digests}::text[]), ${data.site_id}::uuid`;
      return;
    case "reweb.identity.site.verified":
    case "reweb.identity.site.updated":
      return saveActiveSite(tx, data.site_id, data.site_url);
    case "reweb.identity.site.banned":
      await withdrawRewebs(tx, data.site_id);
      await tx`insert into ingest.sites values (${data.site_id}, null, true) on conflict (site_id) do update set banned = true`;
      await pauseSiteJobs(tx, PAGE_FETCH, data.site_id);
      return;
    case "reweb.identity.site.deleted":
      await withdrawRewebs(tx, data.site_id);
      await tx`delete from ingest.rewebs where site_id = ${data.site_id}`;
      await dropSiteJobs(tx, PAGE_FETCH, data.site_id);
      await tx`delete from ingest.imports where site_id = ${data.site_id}`;
      await tx`delete from ingest.sites where site_id = ${data.site_id}`;
  }
}

async function saveActiveSite(tx: Transaction, siteId: string, siteUrl: string): Promise<void> {
  const [before] = await tx<Site[]>`select * from ingest.sites where site_id = ${siteId}`;
  if (before?.site_url === siteUrl && !before.banned) return;
  await tx`
    insert into ingest.sites values (${siteId}, ${siteUrl}, false)
    on conflict (site_id) do update set site_url = excluded.site_url, banned = false`;
  if (!before) return;
  if (before.banned) await resumeSiteJobs(tx, PAGE_FETCH, siteId);
  await tx`
    insert into ingest.outbox (type, entity, data)
    select ${before.banned ? "reweb.ingest.item.created" : "reweb.ingest.item.updated"}, id, ingest.reweb_json(rewebs, ${siteUrl})
    from ingest.rewebs where site_id = ${siteId} order by at, id`;
}

/** Emits a deletion for each reweb. Locking the site first waits for its writes under way, so that none is missed. */
async function withdrawRewebs(tx: Transaction, siteId: string): Promise<void> {
  const [site] = await tx<Site[]>`select * from ingest.sites where site_id = ${siteId} for update`;
  if (!site || site.banned) return;
  await tx`
    insert into ingest.outbox (type, entity, data)
    select 'reweb.ingest.item.deleted', id, ingest.deletion_json(rewebs) from ingest.rewebs where site_id = ${siteId}`;
}
