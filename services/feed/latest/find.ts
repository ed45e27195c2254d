import type { Sql } from "../../../shared/database/connect.ts";
import { LOWEST_ID, type Position } from "../../../shared/database/paging.ts";
import { inGoodStanding } from "../queries.ts";
import { periodTerms } from "./terms.ts";

interface Match {
  id: string;
  at: Date;
}

export interface Found {
  /** Newest first. */
  ids: string[];
  /** Where the next page starts, if there may be one. */
  next?: Match;
}

/** How many of the newest rows are read one by one, before the index of terms is asked. */
const SAMPLE_ROWS = 500;
const MAX_GROWTH = 8;
const SHORTEST_WINDOW_MS = 1000;

/** About how many items with the rarest of several terms one request checks for the other terms. */
const MAX_CANDIDATES = 2000;

/** A search goes on to the end if no more rows than this are left, so on a small network it never stops early. */
const FEW_ROWS = 10_000;

/**
 * The newest items before `position` that have all the terms. The index of terms gives every match, in no order, so it
 * is asked about ever longer windows of time until the page is full. Common terms that seldom meet would cost more as
 * the network grows, so that search stops early, and the next page takes it up from there.
 */
export async function findLatest(sql: Sql, terms: string[], position: Position, limit: number): Promise<Found> {
  const recent = await matchesAmongNewest(sql, terms, position, limit + 1);
  if (recent.length > limit || terms.length === 0) return pageOf(recent, limit);
  const sample = await describeSample(sql, terms, position);
  if (!sample) return pageOf(recent, limit);

  const span = Math.max(SHORTEST_WINDOW_MS, sample.newest - sample.oldest);
  const severalCommon = terms.length > 1 && sample.rarest > 1;
  const reach = severalCommon ? Math.ceil((span * MAX_CANDIDATES) / sample.rarest) : Number.POSITIVE_INFINITY;
  let horizon = Math.max(sample.oldestOfAll, sample.newest - reach);

  // The first window covers the sample again, so that a write between these statements cannot hide a match.
  const matches: Match[] = [];
  let before = position;
  let until = sample.newest;
  while (true) {
    const searched = Math.max(span, sample.newest - until);
    const from = Math.max(horizon, until - searched * growth(matches.length, limit + 1));
    const window = { from, until, before, timeFirst: severalCommon };
    matches.push(...(await matchesInWindow(sql, terms, window, limit + 1 - matches.length)));
    if (matches.length > limit || from === sample.oldestOfAll) return pageOf(matches, limit);
    if (from === horizon) {
      if (await hasManyRowsBefore(sql, from))
        return { ...pageOf(matches, limit), next: { at: new Date(from), id: LOWEST_ID } };
      horizon = sample.oldestOfAll;
    }
    before = { at: new Date(from).toISOString(), id: LOWEST_ID };
    until = from;
  }
}

/** How many times longer the next window is than all before it: twice what should hold the missing matches. */
function growth(found: number, wanted: number): number {
  return Math.min(MAX_GROWTH, Math.ceil((2 * (wanted - found)) / found));
}

function pageOf(matches: Match[], limit: number): Found {
  const ids = matches.slice(0, limit).map(({ id }) => id);
  return { ids, next: matches.length > limit ? matches[limit - 1] : undefined };
}

function hashes(sql: Sql, terms: string[]) {
  return sql`(select feed.hash_terms(${terms}::text[]))::bigint[]`;
}

function rowsBefore(sql: Sql, { at, id }: Position) {
  return sql`select * from feed.latest where (at, id) < (${at}::text::timestamptz, ${id}) order by at desc, id desc`;
}

async function matchesAmongNewest(sql: Sql, terms: string[], position: Position, count: number): Promise<Match[]> {
  const rows = rowsBefore(sql, position);
  const matching =
    terms.length === 0
      ? rows
      : sql`select * from (${rows} limit ${SAMPLE_ROWS}) sample where terms @> ${hashes(sql, terms)}`;
  return await sql<Match[]>`
    select id, at from (${matching}) latest where ${inGoodStanding(sql, "latest")}
    order by at desc, id desc limit ${count}`;
}

/** Times are in milliseconds since 1970. */
interface Sample {
  newest: number;
  oldest: number;
  oldestOfAll: number;
  /** How many of its rows have the rarest term. */
  rarest: number;
}

/** What the newest rows tell of the older ones. Undefined if there are no older ones. */
async function describeSample(sql: Sql, terms: string[], position: Position): Promise<Sample | undefined> {
  const [row] = await sql`
    with sample as (${rowsBefore(sql, position)} limit ${SAMPLE_ROWS}), uses as (
      select count(*)::int from sample, unnest(terms) term
      where terms && ${hashes(sql, terms)} and term = any (${hashes(sql, terms)}) group by term
    )
    select max(at) as newest, min(at) as oldest, (select min(at) from feed.latest) as oldest_of_all,
           (select case when count(*) = ${terms.length} then min(count) else 0 end from uses) as rarest
    from sample having count(*) = ${SAMPLE_ROWS}`;
  return row && { newest: +row.newest, oldest: +row.oldest, oldestOfAll: +row.oldest_of_all, rarest: row.rarest };
}

async function hasManyRowsBefore(sql: Sql, time: number): Promise<boolean> {
  const rows = await sql`select from feed.latest where at < ${new Date(time)} order by at offset ${FEW_ROWS} limit 1`;
  return rows.length > 0;
}

interface Window {
  from: number;
  until: number;
  /** The exact end, among rows of the time `until`. */
  before: Position;
  /**
   * The index reads through its first condition, and skips ahead only where that one matches. At a million rows, time
   * first is 5 times faster for common terms that never meet, and 4 times slower for rare ones.
   */
  timeFirst: boolean;
}

/** `offset 0` keeps Postgres from walking the window by time, and from checking the site of every match. */
async function matchesInWindow(sql: Sql, terms: string[], window: Window, count: number): Promise<Match[]> {
  const { from, until, before, timeFirst } = window;
  const inPeriods = sql`terms && ${hashes(sql, periodTerms(from, until))}`;
  const hasTerms = sql`terms @> ${hashes(sql, terms)}`;
  const conditions = timeFirst ? sql`${inPeriods} and ${hasTerms}` : sql`${hasTerms} and ${inPeriods}`;
  return await sql<Match[]>`
    select id, at from (
      select * from (select id, site_id, at from feed.latest where ${conditions} offset 0) indexed
      where at >= ${new Date(from)} and (at, id) < (${before.at}::text::timestamptz, ${before.id})
      order by at desc, id desc offset 0
    ) latest
    where ${inGoodStanding(sql, "latest")} order by at desc, id desc limit ${count}`;
}
