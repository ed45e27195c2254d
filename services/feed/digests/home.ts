import type { DigestPeriod } from "../../../shared/contracts/feed.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import type { VotingRules } from "../../../shared/links/voters.ts";
import type { Followed } from "../feeds/followed.ts";
import { NAMED_SHARERS } from "../feeds/shared-page.ts";
import { DIGESTS_SHOWN, PERIOD_MS, periodStart } from "./periods.ts";
import { MAX_SHARES_PER_SITE, type Ranking, type Share, shareColumns, topPages } from "./ranking.ts";

/** The most rewebs that one request counts. Past this or MAX_SHARES_PER_SITE, it shows fewer periods. */
const MAX_SHARES = 30_000;

/** The latest finished periods in which some followed sites voted, newest first. They are ranked on every read. */
export async function rankFollowed(
  sql: Sql,
  period: DigestPeriod,
  followed: Followed,
  hidden: string[],
  rules: VotingRules,
) {
  const rankings: Ranking[] = [];
  let end: number | undefined = periodStart(period, followed.now);
  let room = MAX_SHARES;
  for (let round = 0; round < DIGESTS_SHOWN && end !== undefined; round++) {
    const start: number = end - (DIGESTS_SHOWN - rankings.length) * PERIOD_MS[period];
    const shares = await readShares(sql, followed.siteIds, start, end, room);
    const readBackTo = wholeAfter(shares, room);
    for (const [start, ofPeriod] of byPeriod(period, shares)) {
      // A period that was read in part is shown only if there is nothing else to show.
      if (start <= readBackTo && rankings.length > 0) break;
      const pages = await topPages(ofPeriod.reverse(), hidden, NAMED_SHARERS, rules);
      if (pages.length > 0) rankings.push({ start, pages });
    }
    room -= shares.length;
    if (rankings.length === DIGESTS_SHOWN || readBackTo > 0) break;
    const earlier = await latestShareBefore(sql, followed.siteIds, start);
    end = earlier === undefined ? undefined : periodStart(period, earlier) + PERIOD_MS[period];
  }
  return rankings;
}

/** Newest first. */
function readShares(sql: Sql, siteIds: string[], start: number, end: number, limit: number): Promise<Share[]> {
  return sql<Share[]>`
    select ${shareColumns(sql)} from (
      select item.* from (
        select share.* from unnest(${siteIds}::uuid[]) followed, lateral (
          select at, id from feed.items
          where site_id = followed and not imported and at >= ${new Date(start)} and at < ${new Date(end)}
          order by at desc, id desc limit ${MAX_SHARES_PER_SITE}
        ) share order by at desc, id desc limit ${limit}
      ) chosen, lateral (select * from feed.items where id = chosen.id limit 1) item
    ) items order by items.at desc, id desc`;
}

/** The time after which no share was left out for a limit. It is 0 if none was. */
function wholeAfter(shares: Share[], limit: number): number {
  const counts = new Map<string, number>();
  for (const [index, { site_url, at }] of shares.entries()) {
    const count = (counts.get(site_url) ?? 0) + 1;
    counts.set(site_url, count);
    if (count === MAX_SHARES_PER_SITE || index + 1 === limit) return at;
  }
  return 0;
}

function byPeriod(period: DigestPeriod, shares: Share[]): Map<number, Share[]> {
  const groups = new Map<number, Share[]>();
  for (const share of shares) {
    const start = periodStart(period, share.at);
    const group = groups.get(start) ?? [];
    groups.set(start, group);
    group.push(share);
  }
  return groups;
}

async function latestShareBefore(sql: Sql, siteIds: string[], time: number): Promise<number | undefined> {
  const [latest] = await sql<{ at: Date | null }[]>`
    select max(at) as at from unnest(${siteIds}::uuid[]) followed, lateral (
      select at from feed.items where site_id = followed and not imported and at < ${new Date(time)}
      order by at desc limit 1
    ) share`;
  return latest?.at?.getTime();
}
