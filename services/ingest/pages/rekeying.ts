import { setTimeout as sleep } from "node:timers/promises";
import { sha256 } from "../../../shared/contracts/digest.ts";
import {
  asBytea,
  asJson,
  planByIndex,
  type Sql,
  type Transaction,
  transaction,
} from "../../../shared/database/connect.ts";
import { storedPageId } from "../../../shared/links/page-ids.ts";
import { pageKey } from "../../../shared/links/page-key.ts";
import { KEY_VERSION, type KeyVersion } from "../../../shared/links/versions.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Log } from "../../../shared/service/log.ts";
import { NETWORK_LANE, queueEvents } from "../bulk/pending.ts";
import { gotSiteLock } from "../site-lock.ts";
import { isOutdated, type PageLink } from "./lookup.ts";

const BATCH_SIZE = 500;

interface OutdatedReweb {
  id: string;
  site_id: string;
  url: string;
  page_id: string;
  key_version: KeyVersion;
}

const columns = (tx: Transaction) =>
  tx`id, site_id, url, encode(page_id, 'hex') as page_id, coalesce(key_version, 1) as key_version`;

/** Moves stored rewebs to the current link rules. It keeps looking, since the previous release writes during a roll-out. */
export function startRekeying(sql: Sql, log: Log, onCommit: () => void): Loop {
  return startLoop({ name: "Moving rewebs to the current link rules", log, everyMs: 1000 }, async () => {
    const began = performance.now();
    if ((await transaction(sql, rekeyBatch)) === 0) return false;
    onCommit();
    // Resting as long as the batch took leaves half the time to requests, and lets bulk work get its site's lock.
    await sleep(performance.now() - began);
    return true;
  });
}

async function rekeyBatch(tx: Transaction): Promise<number> {
  await planByIndex(tx);
  const rewebs = await tx<OutdatedReweb[]>`
    select ${columns(tx)} from ingest.rewebs where id = any (array(
      select id from (
        select id, site_id from ingest.rewebs where ${isOutdated(tx)} order by coalesce(key_version, 1) limit ${BATCH_SIZE}
      ) next where ${gotSiteLock(tx, tx`site_id`, "shared")}
    )) and ${isOutdated(tx)} for no key update skip locked`;
  await rekey(tx, rewebs);
  return rewebs.length;
}

/** Moves the site's outdated rewebs that hold one of a link's ids, so that they do not keep the link from being stored. */
export async function rekeyInTheWayOf(tx: Transaction, siteId: string, link: PageLink): Promise<void> {
  const rewebs = await tx<OutdatedReweb[]>`
    select ${columns(tx)} from ingest.rewebs
    where site_id = ${siteId} and page_id in (decode(${link.page_id}, 'hex'), decode(${link.former_id}, 'hex'))
      and ${isOutdated(tx)} for no key update`;
  await rekey(tx, rewebs);
}

/** A reweb whose site has its new id already is kept under a spare one, and counts as that page. */
async function rekey(tx: Transaction, rewebs: OutdatedReweb[]): Promise<void> {
  if (rewebs.length === 0) return;
  const rows = await mapInSlices(rewebs, (reweb) => {
    const { id, site_id, url, page_id } = reweb;
    const newId = storedPageId(url);
    return newId === page_id ? { id } : { id, site_id, new_id: asBytea(newId), spare_id: asBytea(spareId(reweb)) };
  });
  const moved = tx`
    select id, site_id, page_id from updated
    where moved and exists (select from ingest.sites where site_id = updated.site_id and not banned)`;
  await tx`
    with planned as materialized (
      select *, new_id is not null and (
               row_number() over (partition by site_id, new_id order by id) > 1
               or (select page_id = new_id and site_id = given.site_id from ingest.rewebs
                   where (site_id, page_id) >= (given.site_id, new_id) order by site_id, page_id limit 1) is true
             ) as collides
      from json_to_recordset(${asJson(tx, rows)}) as given (id uuid, site_id uuid, new_id bytea, spare_id bytea)
    ), updated as (
      update ingest.rewebs
      set key_version = ${KEY_VERSION},
          page_id = case when collides then spare_id else coalesce(new_id, page_id) end,
          counts_as = case when collides then new_id when new_id is null then counts_as end,
          page_url = case when new_id is null then page_url end,
          has_details = case when new_id is null then has_details end
      from planned where rewebs.id = planned.id
      returning rewebs.id, rewebs.site_id, ingest.page_of(rewebs) as page_id, new_id is not null as moved
    )
    ${queueEvents(tx, NETWORK_LANE, "updated", moved)}`;
}

/** The reweb's old id, by which the previous release finds it. If that is now another page's, one that no link has. */
function spareId({ id, url, page_id, key_version }: OutdatedReweb): string {
  const oldKeyAsLink = `https://${pageKey(url, key_version)}`;
  const isTaken = URL.canParse(oldKeyAsLink) && storedPageId(oldKeyAsLink) === page_id;
  return isTaken ? sha256(`spare ${id}`) : page_id;
}
