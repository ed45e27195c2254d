import { v7 as uuid } from "uuid";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Source, SourcePreview } from "../../../shared/contracts/sources.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import { UUID } from "../../../shared/database/paging.ts";
import { dropJobs } from "../../../shared/jobs/queue.ts";
import type { Validators } from "./download.ts";
import type { Feed } from "./feed-reader.ts";
import type { SourceInput } from "./input.ts";
import { firstWait, SOURCE_CHECK, scheduleCheck } from "./schedule.ts";
import { type Seen, seenAtFirst } from "./seen.ts";

export interface SourceRow extends SourcePreview, Validators {
  id: string;
  site_id: string;
  created_at: Date;
  checked_at: Date;
  last_added_at: Date | null;
  seen: Seen;
  revision: number;
  failures: number;
  failure: string | null;
  held_back: number;
  just_held_back: boolean;
}

function sourceUnknown(): Problem {
  return new Problem(404, "source_unknown", "You have no such source. It may have been disconnected.");
}

/** Makes requests take turns, so that several at once can neither pass the limit nor make two sources alike. */
export async function lockSources(tx: Transaction, siteId: string): Promise<void> {
  await tx`select pg_advisory_xact_lock(hashtextextended(${`sources ${siteId}`}, 0))`;
}

export function listSources(sql: Queryable, siteId: string): Promise<SourceRow[]> {
  return sql<SourceRow[]>`select * from ingest.sources where site_id = ${siteId} order by created_at desc, id desc`;
}

export async function findSource(sql: Queryable, siteId: string, id: string): Promise<SourceRow> {
  if (!UUID.test(id)) throw sourceUnknown();
  const [row] = await sql<SourceRow[]>`select * from ingest.sources where id = ${id} and site_id = ${siteId}`;
  if (!row) throw sourceUnknown();
  return row;
}

export async function insertSource(
  tx: Transaction,
  siteId: string,
  { link, tag }: SourceInput,
  { address, validators, reading }: Feed,
): Promise<SourceRow> {
  const row = onlyRow(
    await tx<SourceRow[]>`
      insert into ingest.sources (id, site_id, url, link, tag, seen, etag, last_modified, sample, skipped, identity_generation)
      select ${uuid()}::uuid, ${siteId}::uuid, ${address}::text, ${link}::text, ${tag}::text,
             decode(${seenAtFirst(reading.entries).toString("hex")}, 'hex'),
             ${validators.etag}::text, ${validators.last_modified}::text,
             ${JSON.stringify(reading.sample)}::text::json, ${JSON.stringify(reading.skipped)}::text::json, generation
      from ingest.checkpoints where source = 'identity'
      returning *`,
  );
  await scheduleCheck(tx, row, firstWait());
  return row;
}

export async function deleteSource(sql: Queryable, siteId: string, id: string): Promise<void> {
  if (!UUID.test(id)) throw sourceUnknown();
  const deleted = await sql`
    with deleted as (delete from ingest.sources where id = ${id} and site_id = ${siteId} returning id),
         unqueued as (${dropJobs(sql, SOURCE_CHECK, sql`select id::text from deleted`)})
    select from deleted`;
  if (deleted.length === 0) throw sourceUnknown();
}

export async function forgetHeldBack(sql: Queryable, id: string): Promise<void> {
  await sql`update ingest.sources set held_back = 0, just_held_back = false where id = ${id}`;
}

export function describeSource(row: SourceRow): Source {
  const { id, url, link, tag, sample, skipped, held_back } = row;
  return {
    id,
    url,
    link,
    tag,
    checked_at: row.checked_at.toISOString(),
    error: row.failure ?? (row.just_held_back ? heldBackNotice(held_back) : null),
    held_back,
    last_added_at: row.last_added_at?.toISOString() ?? null,
    created_at: row.created_at.toISOString(),
    sample,
    skipped,
  };
}

function heldBackNotice(count: number): string {
  return (
    `${count} new entries were not published, because more than ${LIMITS.sourceNewEntries} came at once. ` +
    "Preview an import of this source, and publish the ones that you want."
  );
}
