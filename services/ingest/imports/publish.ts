import type { Fragment } from "postgres";
import type { ImportSelection } from "../../../shared/contracts/imports.ts";
import { planByIndex, type Transaction } from "../../../shared/database/connect.ts";
import type { Spend } from "../../../shared/database/quotas.ts";
import { dropJobs, enqueueRows } from "../../../shared/jobs/queue.ts";
import type { Site } from "../auth.ts";
import type { Bulk } from "../bulk/bulk.ts";
import { queueEvents } from "../bulk/pending.ts";
import { isBlockedLink } from "../moderation/blocked.ts";
import { PAGE_FETCH } from "../pages/fetch-queue.ts";
import { roomForAliases } from "../pages/filling.ts";
import { type DeletedPage, deletedPages, markDeletedSeen } from "../sources/mark-seen.ts";
import { chosenEntries } from "./selection.ts";
import { findImport, foldersOf } from "./store.ts";

/** The time between two page fetches for a site's imports. */
const FETCH_GAP_SECONDS = 5;

export function publishImport(
  bulk: Bulk,
  spend: Spend,
  siteId: string,
  id: string,
  selection: ImportSelection,
): Promise<void> {
  return bulk.changeSite(siteId, async (tx, site) => {
    const preview = await findImport(tx, siteId, id, { lock: true });
    if (preview.published_at) return;
    const chosen = chosenEntries(tx, { ...preview, folders: await foldersOf(tx, id) }, selection);
    await spend(tx, "importedEntries", siteId, preview.new);
    await insertStaged(tx, site, id, chosen);
    await tx`delete from ingest.staged_batches where import_id = ${id}`;
  });
}

export function undoImport(bulk: Bulk, siteId: string, id: string): Promise<void> {
  return bulk.changeSite(siteId, async (tx) => {
    await findImport(tx, siteId, id, { lock: true });
    await planByIndex(tx);
    const pages = await tx<DeletedPage[]>`
      with deleted as (
        delete from ingest.rewebs where import_id = ${id}
        returning id, site_id, ingest.page_of(rewebs) as page_id, page_id as own_id, counts_as, at
      ), unqueued as (${dropJobs(tx, PAGE_FETCH, tx`select id::text from deleted`)}), announced as (
        ${queueEvents(tx, siteId, "deleted", newestFirst(tx, "deleted"))}
      )
      ${deletedPages(tx)}`;
    await tx`delete from ingest.imports where id = ${id}`;
    await markDeletedSeen(tx, siteId, pages);
  });
}

/** A feed shows its newest items, so in this order it reaches its final state with the first batch of events. */
function newestFirst(tx: Transaction, rows: "inserted" | "deleted") {
  return tx`select id, site_id, page_id from ${tx(rows)} order by at desc, id desc`;
}

/** One statement, so the entries never leave Postgres. A page rewebbed since the preview becomes a duplicate. */
async function insertStaged(tx: Transaction, { site_id, site_url }: Site, id: string, chosen: Fragment): Promise<void> {
  // The planner cannot tell how many entries there are, and a plan that suits a few is quadratic for many.
  await tx`select set_config(name, 'off', true) from unnest(array['enable_nestloop', 'enable_seqscan', 'jit']) name`;
  const lastQueuedAt = tx`
    select greatest(clock_timestamp(), max(due_at)) from ingest.jobs
    where site_id = ${site_id} and kind = ${PAGE_FETCH.name} and failures = 0`;
  const fetches = tx`
    select id, ${site_id}::uuid, fetch_host,
           (${lastQueuedAt}) + make_interval(secs => ${FETCH_GAP_SECONDS}) * row_number() over (order by at desc, id desc), null
    from added where fetch_host is not null`;
  await tx`
    with staged as materialized (
      select entry.* from ingest.staged_batches, json_to_recordset(entries::json) as entry (
        id uuid, at timestamptz, page_id bytea, url text, title text, note text, tags text[], tag_keys text[], via text,
        via_url text, post_url text,
        index int, folder text, warning text, fetch_host text, shortened boolean, key_version smallint
      ) where import_id = ${id} and ${chosen} and not ${isBlockedLink(tx, "entry")}
    ), resolved as materialized (
      select id, (select pages from ingest.pages where page_id = staged.page_id and leads_to is not null) as alias from staged
    ), aliases as materialized (
      select id, leads_to, page_url from (
        select id, (alias).leads_to, (alias).page_url, row_number() over (partition by (alias).leads_to order by id) as nth
        from resolved where (alias).leads_to is not null
      ) known where nth <= ${roomForAliases(tx, tx`${site_id}::uuid`, tx`known.leads_to`)}
    ), inserted as (
      insert into ingest.rewebs (
        id, site_id, import_id, at, page_id, url, guid, title, note, tags, tag_keys, via, via_url, post_url, key_version,
        counts_as, page_url
      )
      select id, ${site_id}::uuid, ${id}::uuid, coalesce(at, now()), page_id, url,
             'reweb:' || ${site_url}::text || ':' || url, title, note, tags, tag_keys, via, via_url, post_url, key_version,
             leads_to, page_url
      from staged left join aliases using (id)
      where page_id not in (
        select counts_as from ingest.rewebs
        where site_id = ${site_id} and counts_as is not null and not ingest.is_blocked(url, page_id)
      )
      order by id
      on conflict (site_id, page_id) do nothing returning id, site_id, ingest.page_of(rewebs) as page_id, at
    ), announced as (
      ${queueEvents(tx, site_id, "created", newestFirst(tx, "inserted"))}
    ), added as materialized (
      select id, staged.at, fetch_host, shortened from inserted join staged using (id)
    ), queued as (${enqueueRows(tx, PAGE_FETCH, fetches)})
    update ingest.imports
    set published_at = now(), expires_at = null, items = null, draining = true,
        excluded = new - (select count(*) from staged),
        (new, duplicate, shortened) = (
          select count(*), duplicate + (select count(*) from staged) - count(*), count(*) filter (where added.shortened) from added
        )
    where id = ${id}`;
}
