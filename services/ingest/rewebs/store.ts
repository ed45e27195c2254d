import { v7 as uuid } from "uuid";
import { differences } from "../../../shared/contracts/fields.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { tagKey } from "../../../shared/contracts/text.ts";
import { asBytea, asJson, onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import { dropJobs, enqueue, enqueueRows } from "../../../shared/jobs/queue.ts";
import { bareHost } from "../../../shared/links/domain.ts";
import { KEY_VERSION } from "../../../shared/links/versions.ts";
import type { Site } from "../auth.ts";
import { isBlockedLink } from "../moderation/blocked.ts";
import { mayHaveEndpoint, queueEditMention, queueMentions, withdrawMention } from "../notifying/mention-queue.ts";
import { PAGE_FETCH } from "../pages/fetch-queue.ts";
import { candidatesFor } from "../pages/lookup.ts";
import { gotSiteLock } from "../site-lock.ts";
import { type DeletedPage, deletedPages, markDeletedSeen } from "../sources/mark-seen.ts";
import type { Changes, RewebInput } from "./input.ts";

export interface Submission {
  siteId: string;
  input: RewebInput;
}

/**
 * Stores new rewebs, their events and their jobs in one statement, and returns each as JSON. It waits for no
 * site's lock: a submission is left out if it is blocked, or its site is busy, gone, banned or may have that page already.
 * A known page needs no fetch, and its row is held so that it is not forgotten before the reweb commits.
 */
export async function insertRewebs(sql: Queryable, submissions: Submission[]): Promise<(string | undefined)[]> {
  const rows = submissions.map(({ siteId, input: { url, page_id, former_id, fields } }) => ({
    id: uuid(),
    site_id: siteId,
    url,
    page_id: asBytea(page_id),
    former_id: former_id && asBytea(former_id),
    title: fields.title,
    note: fields.note,
    via: fields.via,
    via_url: fields.via_url,
    post_url: fields.post_url,
    tags: fields.tags ?? [],
    tag_keys: fields.tags?.map(tagKey) ?? [],
    fetch_host: bareHost(url),
  }));
  const fetches = sql`
    select id, site_id, fetch_host, now(), null from inserted join submitted using (id) where not has_details`;
  const mentions = sql`select reweb, now() from inserted join submitted using (id) where may_have_endpoint`;
  // Inserting in a fixed order keeps two statements with the same pages from deadlocking.
  const events = await sql`
    with submitted as (
      select given.*, site_url, page.title as page_title, ingest.enclosure_of(known, given.url) as enclosure,
             page.leads_to, page.page_url, page.page_id is not null as has_details, page.may_have_endpoint
      from json_to_recordset(${asJson(sql, rows)}) as given (
        id uuid, site_id uuid, page_id bytea, url text, title text, note text, tags text[], tag_keys text[], via text,
        via_url text, post_url text, fetch_host text, former_id bytea
      ) left join lateral (
        select *, pages as known, ${mayHaveEndpoint(sql)} as may_have_endpoint
        from ingest.pages where page_id = given.page_id and retry_at is null
        for key share skip locked
      ) page on true, lateral (select site_url from ingest.sites where site_id = given.site_id and not banned for share skip locked) site
      where ${gotSiteLock(sql, sql`given.site_id`, "shared")} and not ${isBlockedLink(sql, "given")}
        and not exists (${candidatesFor(sql, "given", sql`page.leads_to`)})
    ), inserted as (
      insert into ingest.rewebs (
        id, site_id, at, page_id, url, guid, title, note, tags, tag_keys, via, via_url, post_url, key_version,
        enclosure, counts_as, page_url, has_details, sends_mentions
      )
      select id, site_id, now(), page_id, url, 'reweb:' || site_url || ':' || url, coalesce(title, page_title), note, tags,
             tag_keys, via, via_url, post_url, ${KEY_VERSION}::int, enclosure, leads_to, page_url, has_details, true
      from submitted order by site_id, page_id, id
      on conflict (site_id, page_id) do nothing returning id, rewebs as reweb
    ), queued as (${enqueueRows(sql, PAGE_FETCH, fetches)}), mentioned as (${queueMentions(sql, mentions)})
    insert into ingest.outbox (type, entity, data)
    select 'reweb.ingest.item.created', id, ingest.reweb_json(reweb, site_url) from inserted join submitted using (id) order by id
    returning entity, data`.values();
  const byId = new Map<string, string>(events.map(([id, json]) => [id, json]));
  return rows.map(({ id }) => byId.get(id));
}

export async function lockReweb(
  tx: Transaction,
  { site_id, site_url }: Site,
  { id }: { id: string },
): Promise<Reweb | undefined> {
  const [row] = await tx`
    select ingest.reweb_json(rewebs, ${site_url})::json as reweb from ingest.rewebs
    where site_id = ${site_id} and id = ${id} for update`;
  return row?.reweb;
}

/** Changes a locked reweb. With `renew`, an imported one becomes a reweb made now. No change makes no event. */
export async function updateReweb(
  tx: Transaction,
  current: Reweb,
  given: Changes,
  { renew = false } = {},
): Promise<Reweb> {
  const changes = differences(current, given);
  const renewing = renew && current.import_id !== null;
  if (Object.keys(changes).length === 0 && !renewing) return current;
  const next = { ...current, ...changes };
  const { id, site_id, site_url, url, title, note, tags, via, via_url = null, post_url = null, enclosure } = next;
  const { reweb } = onlyRow(
    await tx`
      with updated as (
        update ingest.rewebs
        set title = ${title}, note = ${note}, tags = ${tags}::text[], tag_keys = ${tags.map(tagKey)}::text[],
            via = ${via}, via_url = ${via_url}, post_url = ${post_url},
            enclosure = ${enclosure && JSON.stringify(enclosure)}::text::json,
            at = case when ${renewing} then now() else at end,
            has_details = case when ${renewing} then coalesce(has_details, false) else has_details end,
            sends_mentions = case when ${renewing} then true else sends_mentions end,
            import_id = case when not ${renewing} then import_id end
        where id = ${id} returning rewebs as reweb
      )
      insert into ingest.outbox (type, entity, data)
      select 'reweb.ingest.item.updated', ${id}::text, ingest.reweb_json(reweb, ${site_url}) from updated
      returning data::json as reweb`,
  );
  if (changes.title === null || renewing) {
    await enqueue(tx, PAGE_FETCH, { key: id, siteId: site_id, host: bareHost(url) });
  }
  await queueEditMention(tx, id);
  return reweb;
}

/** Returns false if the site has no reweb with this id. */
export async function deleteReweb(tx: Transaction, siteId: string, id: string): Promise<boolean> {
  const pages = await tx<DeletedPage[]>`
    with deleted as (
      delete from ingest.rewebs where site_id = ${siteId} and id = ${id}
      returning id, rewebs as reweb, page_id as own_id, counts_as, at
    ), unqueued as (${dropJobs(tx, PAGE_FETCH, tx`select id::text from deleted`)}), announced as (
      insert into ingest.outbox (type, entity, data)
      select 'reweb.ingest.item.deleted', id, ingest.deletion_json(reweb) from deleted
    )
    ${deletedPages(tx)}`;
  if (pages.length === 0) return false;

  await withdrawMention(tx, id);
  await markDeletedSeen(tx, siteId, pages);
  return true;
}
