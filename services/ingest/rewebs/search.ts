import { domainToUnicode } from "node:url";
import type { Fragment } from "postgres";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { tagKey } from "../../../shared/contracts/text.ts";
import type { Queryable } from "../../../shared/database/connect.ts";
import { cursorAt, type Position } from "../../../shared/database/paging.ts";
import { containsWords, queryWords } from "../../../shared/search/words.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Site } from "../auth.ts";
import { findByPage, toPageLink } from "../pages/lookup.ts";

interface Filter {
  url?: string;
  tag?: string;
  q?: string;
}

interface RewebPage {
  items: Reweb[];
  next_cursor: string | null;
}

interface Candidate {
  id: string;
  at: Date;
  url: string;
  /** The title, note and tags. Null where the `tag` filter rules the reweb out. */
  text: string | null;
}

const SEARCH_BATCH = 500;

/** A search that has taken this long answers with what it has, and a cursor for the rest. */
const SEARCH_MS = 1500;

/** The site's rewebs before `position`, newest first: all of them, or its reweb of one page. */
export async function findRewebs(
  sql: Queryable,
  site: Site,
  { url }: Pick<Filter, "url">,
  position: Position,
  limit: number,
): Promise<Reweb[]> {
  const ids = await idsOfPage(sql, site, url);
  const rows = await sql`
    select ingest.reweb_json(rewebs, ${site.site_url})::json as reweb
    ${rewebsBefore(sql, site, ids, position)} limit ${limit}`;
  return rows.map((row) => row.reweb);
}

/**
 * Reads the site's rewebs in batches, and keeps those that pass the filter. No index finds parts of words, and Postgres
 * cannot fold text without an extension, so the words are matched here.
 */
export async function searchRewebs(
  sql: Queryable,
  site: Site,
  { url, tag, q = "" }: Filter,
  position: Position,
  limit: number,
  allowedMs = SEARCH_MS,
): Promise<RewebPage> {
  const deadline = performance.now() + allowedMs;
  const words = queryWords(q);
  const hasTag = tag === undefined ? sql`true` : sql`${tagKey(tag)} = any (tag_keys)`;
  const ofPage = await idsOfPage(sql, site, url);
  const matches: Candidate[] = [];
  let before = position;
  let lastRead: Candidate | undefined;
  do {
    const batch = await sql<Candidate[]>`
      select id, at, url, case when ${hasTag} then concat_ws(' ', title, note, array_to_string(tags, ' ')) end as text
      ${rewebsBefore(sql, site, ofPage, before)} limit ${SEARCH_BATCH}`;
    const verdicts = await mapInSlices(batch, (candidate) => isMatch(candidate, words));
    matches.push(...batch.filter((_, n) => verdicts[n]));
    lastRead = batch[SEARCH_BATCH - 1];
    if (lastRead) before = { at: lastRead.at.toISOString(), id: lastRead.id };
  } while (lastRead && matches.length <= limit && performance.now() < deadline);

  const ids = matches.slice(0, limit).map(({ id }) => id);
  const rows = await sql`
    select ingest.reweb_json(rewebs, ${site.site_url})::json as reweb from ingest.rewebs
    where id = any (${ids}::uuid[]) order by at desc, id desc`;
  const end = matches.length > limit ? matches[limit - 1] : lastRead;
  return { items: rows.map((row) => row.reweb), next_cursor: end ? cursorAt(end.at, end.id) : null };
}

async function idsOfPage(sql: Queryable, { site_id }: Site, url: string | undefined): Promise<string[] | undefined> {
  return url === undefined ? undefined : (await findByPage(sql, site_id, [toPageLink(url)])).map(({ id }) => id);
}

function rewebsBefore(sql: Queryable, { site_id }: Site, ids: string[] | undefined, { at, id }: Position): Fragment {
  const among = ids === undefined ? sql`` : sql`and id = any (${ids}::uuid[])`;
  return sql`
    from ingest.rewebs where site_id = ${site_id} ${among} and (at, id) < (${at}::text::timestamptz, ${id})
    order by at desc, id desc`;
}

/** Links match both as they are stored and as a browser shows them. */
function isMatch({ url, text }: Candidate, words: string[]): boolean {
  if (text === null) return false;
  if (words.length === 0) return true;
  const stored = `${text} ${url}`;
  const decoded = stored.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
  const unicodeHost = url.includes("xn--") ? domainToUnicode(new URL(url).hostname) : "";
  return containsWords(`${stored} ${decoded === stored ? "" : decoded} ${unicodeHost}`, words);
}
