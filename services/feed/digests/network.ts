import { isDeepStrictEqual } from "node:util";
import { DIGEST_PERIODS, type DigestPeriod } from "../../../shared/contracts/feed.ts";
import { onlyRow, planByIndex, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import type { VotingRules } from "../../../shared/links/voters.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { digestTopic, TODAY } from "../cache/topics.ts";
import { beginChanges, recordChanges } from "../projections/changes.ts";
import { DIGESTS_SHOWN, PERIOD_MS, periodStart } from "./periods.ts";
import { firstOfEachSite, type Ranking, type Share, shareColumns, topPages } from "./ranking.ts";

/** Fewer than in a home digest: a reader knows few of these sites, and a top page always has many. */
const NETWORK_NAMED_SHARERS = 3;
const SHARES_PER_READ = 1000;
/** Any member can outdate a period again and again, by deleting old rewebs. So a ranking is followed by a longer rest. */
const REST_PER_WORK = 3;
const LONGEST_REST_MS = 60_000;

interface State {
  now: Date;
  rebuilding: boolean;
  generation: number;
  hidden: string[];
  daysChanged: boolean;
}

/**
 * Keeps the top pages of the network's latest periods in feed.digests. A period is ranked when it ends, and again when
 * one of its rewebs goes or moves, so neither a write nor a read ever counts one.
 */
export function startRankingDigests(sql: Sql, log: Log, rules: VotingRules): Loop {
  let ranked: { today: number; basis: string } | undefined;
  let restUntil = 0;

  return startLoop({ name: "Ranking digests", log, everyMs: 500 }, async () => {
    const { now, rebuilding, generation, hidden, daysChanged } = await readState(sql);
    if (rebuilding) return;
    const today = periodStart("day", now.getTime());
    if (today !== ranked?.today) await announceDay(sql, today);
    const basis = JSON.stringify([generation, hidden]);
    const began = performance.now();
    if (today === ranked?.today && basis === ranked.basis && (!daysChanged || began < restUntil)) return;
    // A new leader ranks every period, since one of the previous release does not record which days changed.
    await transaction(sql, (tx) => rankPeriods(tx, basis !== ranked?.basis, rules));
    ranked = { today, basis };
    const ended = performance.now();
    restUntil = ended + Math.min(REST_PER_WORK * (ended - began), LONGEST_REST_MS);
  });
}

/** The checkpoints are read first, like every reader's, so that a rebuild cannot deadlock with this. */
async function readState(sql: Sql | Transaction): Promise<State> {
  return onlyRow(
    await sql<State[]>`
      select now(), rebuilding, generation, (select domains || pages from feed.hidden) as hidden,
             exists (select from feed.changed_days) as "daysChanged"
      from feed.checkpoints where source = 'ingest'`,
  );
}

/** Outdates the feeds that depend on the date, once a day. */
function announceDay(sql: Sql, today: number): Promise<void> {
  return transaction(sql, async (tx) => {
    const announced = await tx`select from feed.stamps where topic = ${TODAY} and changed_at >= ${today / 1000}`;
    if (announced.length > 0) return;
    await beginChanges(tx);
    await recordChanges(tx, [TODAY]);
  });
}

async function rankPeriods(tx: Transaction, all: boolean, rules: VotingRules): Promise<void> {
  await Promise.all([planByIndex(tx), tx`select pg_advisory_xact_lock(hashtext('reweb digests'))`]);
  const state = await readState(tx);
  if (state.rebuilding) return;
  // Days are taken before any reweb is read, so a change that commits meanwhile is left for the next turn.
  const days = await tx<
    { day: Date }[]
  >`with taken as (delete from feed.changed_days returning day) select distinct day from taken`;
  const changed: DigestPeriod[] = [];
  for (const period of DIGEST_PERIODS) {
    const outdated = new Set(days.map(({ day }) => periodStart(period, day.getTime())));
    const [row] = await tx<{ rankings: Ranking[] }[]>`select rankings from feed.digests where period = ${period}`;
    const reusable = all ? [] : (row?.rankings ?? []).filter(({ start }) => !outdated.has(start));
    const rankings = await rankLatest(tx, period, state, reusable, rules);
    if (isDeepStrictEqual(rankings, row?.rankings ?? [])) continue;
    await tx`
      insert into feed.digests (period, rankings) values (${period}, ${JSON.stringify(rankings)}::text::json)
      on conflict (period) do update set rankings = excluded.rankings`;
    changed.push(period);
  }
  if (changed.length === 0) return;
  await beginChanges(tx);
  await recordChanges(tx, changed.map(digestTopic));
}

/** Walks back through the periods that have rewebs. Those without votes are kept too, so as not to be counted again. */
async function rankLatest(
  tx: Transaction,
  period: DigestPeriod,
  { now, hidden }: State,
  reusable: Ranking[],
  rules: VotingRules,
) {
  const rankings: Ranking[] = [];
  let end = periodStart(period, now.getTime());
  for (let shown = 0; shown < DIGESTS_SHOWN; ) {
    const [latest] = await tx`select at from feed.latest where at < ${new Date(end)} order by at desc limit 1`;
    if (!latest) break;
    const start = periodStart(period, latest.at.getTime());
    const pages =
      reusable.find((ranking) => ranking.start === start)?.pages ??
      (await topPages(await readShares(tx, start, start + PERIOD_MS[period]), hidden, NETWORK_NAMED_SHARERS, rules));
    rankings.push({ start, pages });
    if (pages.length > 0) shown++;
    end = start;
  }
  return rankings;
}

/** Reads a part at a time, since parsing a whole week's rows at once would hold up the replica's feeds. */
function readShares(tx: Transaction, start: number, end: number): Promise<Share[]> {
  const query = tx<Share[]>`
    select share.* from feed.latest, lateral (select ${shareColumns(tx)} from feed.items where id = latest.id limit 1) share
    where latest.at >= ${new Date(start)} and latest.at < ${new Date(end)} order by latest.at, latest.id`;
  return firstOfEachSite(query.cursor(SHARES_PER_READ));
}
