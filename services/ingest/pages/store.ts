import { pageId } from "../../../shared/contracts/digest.ts";
import {
  planByIndex,
  type Queryable,
  type Sql,
  type Transaction,
  transaction,
} from "../../../shared/database/connect.ts";
import type { Found } from "./visit.ts";

export type PageState = { status: "unknown" | "known" | "empty" } | { status: "failing"; waitSeconds: number };

const CHECKED_AT_ONCE = 1000;

/** A page is unknown again once the time to retry it has come. */
export async function pageState(sql: Queryable, id: string): Promise<PageState> {
  const [page] = await sql`
    select is_failing, extract(epoch from retry_at - now())::float8 as wait from ingest.pages
    where page_id = decode(${id}, 'hex') and (retry_at is null or retry_at > now())`;
  if (!page) return { status: "unknown" };
  if (page.wait === null) return { status: "known" };
  return page.is_failing ? { status: "failing", waitSeconds: page.wait } : { status: "empty" };
}

/** Records that a fetch found nothing, so that the page's other sharers do not repeat it. */
export async function recordFailure(sql: Sql, id: string, waitSeconds: number, mayPass: boolean): Promise<void> {
  await sql`
    insert into ingest.pages (page_id, retry_at, is_failing)
    values (decode(${id}, 'hex'), now() + make_interval(secs => ${waitSeconds}), ${mayPass})
    on conflict (page_id) do update set retry_at = excluded.retry_at, is_failing = excluded.is_failing
    where pages.retry_at is not null`;
}

/** Records what a link's fetch found, unless the link is known already. Returns the ids of the pages that it added. */
export async function recordPage(tx: Transaction, id: string, found: Found): Promise<string[]> {
  const target = found.pageUrl === null ? undefined : await aliasTarget(tx, id, found.pageUrl);
  if (!target) return addPage(tx, id, found);

  const alias = await addPage(tx, id, { ...found, summary: null }, target);
  // An unread page stays unknown, so that someone who shares its own address has it fetched.
  if (alias.length === 0 || found.isUnread) return alias;
  return [...alias, ...(await addPage(tx, target.id, found))];
}

interface Target {
  id: string;
  url: string;
}

/** Keeps aliases to one hop, even where a site has changed its redirects since an earlier fetch. */
async function aliasTarget(tx: Transaction, aliasId: string, url: string): Promise<Target | undefined> {
  // Without the lock, two links could each be recorded as an alias of the other.
  await tx`select pg_advisory_xact_lock(hashtextextended('ingest.aliases', 0))`;
  const id = pageId(url);
  const [onward] = await tx<Target[]>`
    select encode(leads_to, 'hex') as id, page_url as url from ingest.pages
    where page_id = decode(${id}, 'hex') and leads_to is not null`;
  const target = onward ?? { id, url };
  return target.id === aliasId ? undefined : target;
}

async function addPage(tx: Transaction, id: string, found: Found, target?: Target) {
  const { title, summary, enclosure, mentionEndpoint } = found;
  const { count } = await tx`
    insert into ingest.pages (
      page_id, title, summary, media_type, media_length, leads_to, page_url, mention_endpoint, endpoint_checked_at
    )
    values (decode(${id}, 'hex'), ${title}, ${summary}, ${enclosure?.type ?? null}, ${enclosure?.length ?? null},
            decode(${target?.id ?? null}, 'hex'), ${target?.url ?? null}, ${mentionEndpoint}, now())
    on conflict (page_id) do update
    set title = excluded.title, summary = excluded.summary, media_type = excluded.media_type,
        media_length = excluded.media_length, leads_to = excluded.leads_to, page_url = excluded.page_url,
        mention_endpoint = excluded.mention_endpoint, endpoint_checked_at = now(),
        retry_at = null, is_failing = null
    where pages.retry_at is not null`;
  return count > 0 ? [id] : [];
}

/** For a fetch that outlived its reweb: the deletion came too early to mark what the fetch stored. */
export async function checkPageIfGone(sql: Sql, id: string, rewebId: string): Promise<void> {
  await sql`
    insert into ingest.pages_to_check
    select page from ingest.pages, unnest(array[page_id, leads_to]) page
    where page_id = decode(${id}, 'hex') and page is not null
      and not exists (select from ingest.rewebs where id = ${rewebId})`;
}

/** Deletes a batch of the pages that no reweb has any longer. Returns whether there may be more. */
export function forgetUnsharedPages(sql: Sql): Promise<boolean> {
  return transaction(sql, async (tx) => {
    const checked = await tx<{ id: string }[]>`
      delete from ingest.pages_to_check where ctid = any (array(
        select ctid from ingest.pages_to_check limit ${CHECKED_AT_ONCE} for update skip locked
      )) returning encode(page_id, 'hex') as id`;
    if (checked.length === 0) return false;

    await planByIndex(tx);
    const unshared = tx`
      page_id = any (array(select decode(unnest(${checked.map(({ id }) => id)}::text[]), 'hex')))
      and not exists (select from ingest.rewebs where page_id = pages.page_id offset 0)
      and not exists (select from ingest.rewebs where counts_as = pages.page_id offset 0)`;
    // A new reweb holds its page's row until it commits. The second statement sees the rewebs that the first waited for.
    await tx`select from ingest.pages where ${unshared} for update`;
    await tx`delete from ingest.pages where ${unshared}`;
    return checked.length === CHECKED_AT_ONCE;
  });
}
