import type { Fragment } from "postgres";
import { onlyRow, type Queryable } from "../../../shared/database/connect.ts";
import type { Circumstances } from "./exclusions.ts";
import { isEndpointStale, WEBMENTION } from "./mention-queue.ts";

type MentionOutcome = "sent" | "failed" | "no_endpoint" | "skipped";

/** A reweb, what is known of its page's endpoint, and how far its Webmention has got. */
export interface Mention extends Circumstances {
  site_id: string;
  page_id: Buffer;
  endpoint: string | null;
  /** Null while no fetch of the page has succeeded. */
  is_endpoint_stale: boolean | null;
  has_fetch_failed: boolean;
  was_posted: boolean;
  outcome: MentionOutcome | null;
  detail: string | null;
  sent_at: Date | null;
  /** Null if no job is queued. */
  job_failures: number | null;
}

function isWanted(sql: Queryable, siteId: Fragment, changedAt: Fragment): Fragment {
  return sql`not exists (select from ingest.mention_choices where site_id = ${siteId} and wanted_since > ${changedAt})`;
}

export async function readMention(sql: Queryable, rewebId: string): Promise<Mention | undefined> {
  const changedAt = sql`coalesce((job.data ->> 'changed_at')::timestamptz, reweb.at)`;
  const [mention] = await sql<Mention[]>`
    select reweb.site_id, site_url, banned, ingest.is_blocked(reweb) as is_blocked, ingest.page_of(reweb) as page_id,
           coalesce(reweb.page_url, url) as target, import_id is not null as is_import, post_url is not null as has_post,
           sends_mentions is true as sends_mentions, ${isWanted(sql, sql`reweb.site_id`, changedAt)} as is_wanted,
           mention_endpoint as endpoint, ${isEndpointStale(sql)} as is_endpoint_stale,
           page.retry_at is not null as has_fetch_failed,
           mention.target is not null as was_posted, outcome, detail, sent_at, job.failures as job_failures
    from ingest.rewebs reweb join ingest.sites using (site_id)
    left join ingest.pages page on page.page_id = ingest.page_of(reweb)
    left join ingest.mentions mention on reweb_id = reweb.id
    left join ingest.jobs job on job.kind = ${WEBMENTION.name} and job.key = ${rewebId}
    where reweb.id = ${rewebId}::text::uuid`;
  return mention;
}

export async function siteWantedMentions(sql: Queryable, siteId: string, changedAt: string): Promise<boolean> {
  const condition = isWanted(sql, sql`${siteId}::uuid`, sql`${changedAt}::text::timestamptz`);
  return onlyRow(await sql`select ${condition} as wanted`).wanted;
}

export async function saveEndpoint(sql: Queryable, pageId: Buffer, endpoint: string | null): Promise<void> {
  await sql`
    update ingest.pages set mention_endpoint = ${endpoint}, endpoint_checked_at = now() where page_id = ${pageId}`;
}

/** The lock puts this before or after the reweb's deletion, which therefore never misses the row. */
function lockedReweb(sql: Queryable, rewebId: string): Fragment {
  return sql`from ingest.rewebs where id = ${rewebId} for key share`;
}

/** Call it before a POST. Returns false if the reweb has just been deleted. */
export async function saveTarget(sql: Queryable, rewebId: string, target: string): Promise<boolean> {
  const { count } = await sql`
    insert into ingest.mentions (reweb_id, site_id, target) select id, site_id, ${target} ${lockedReweb(sql, rewebId)}
    on conflict (reweb_id) do update set target = excluded.target`;
  return count > 0;
}

export async function saveOutcome(
  sql: Queryable,
  rewebId: string,
  outcome: MentionOutcome,
  detail: string | null = null,
): Promise<void> {
  await sql`
    insert into ingest.mentions (reweb_id, site_id, outcome, detail, sent_at)
    select id, site_id, ${outcome}, ${detail}, case when ${outcome === "sent"} then now() end ${lockedReweb(sql, rewebId)}
    on conflict (reweb_id) do update
    set outcome = excluded.outcome, detail = excluded.detail, sent_at = coalesce(excluded.sent_at, mentions.sent_at)`;
}
