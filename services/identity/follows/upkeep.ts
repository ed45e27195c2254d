import { type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { adjustFollowers, type Follow, removeFollows } from "./store.ts";

/** At most this many follow.deleted events enter the log between pauses, so that none waits long behind them. */
export const FOLLOWS_PER_BATCH = 200;
const PAUSE_MS = 250;

/**
 * Brings follows up to date with sites that left, or were banned or unbanned. Readers hide such follows at once, by
 * the site's own state, so only the counts of followers and the log wait for this.
 */
export function startFollowUpkeep(sql: Sql, log: Log): Loop {
  return startLoop({ name: "Follow upkeep", log, everyMs: PAUSE_MS }, () => transaction(sql, serveNextSite));
}

/** Sites take turns. Returns true if the next turn need not wait, because this one added no events. */
async function serveNextSite(tx: Transaction): Promise<boolean> {
  const [next] = await tx<{ site_id: string }[]>`
    select site_id from identity.follow_upkeep order by waiting_since limit 1 for update skip locked`;
  if (!next) return false;
  const { site_id } = next;
  const [site] = await tx<{ banned: boolean }[]>`select banned from identity.sites where site_id = ${site_id}`;
  if (site) await recountAsFollower(tx, site_id, !site.banned);
  const removed = site ? 0 : await removeBatch(tx, site_id);
  if (removed < FOLLOWS_PER_BATCH) await tx`delete from identity.follow_upkeep where site_id = ${site_id}`;
  else await tx`update identity.follow_upkeep set waiting_since = default where site_id = ${site_id}`;
  return removed === 0;
}

/** One statement is enough, since a site follows at most 1,000. */
async function recountAsFollower(tx: Transaction, siteId: string, counted: boolean): Promise<void> {
  const changed = await tx<Follow[]>`
    update identity.follows set counted = ${counted} where site_id = ${siteId} and counted <> ${counted}
    returning followed_id`;
  const followedIds = changed.map(({ followed_id }) => followed_id);
  await adjustFollowers(tx, followedIds, counted ? 1 : -1);
}

/** The site's own follows go first, because other sites' counts include them. */
async function removeBatch(tx: Transaction, siteId: string): Promise<number> {
  const follows = await tx<Follow[]>`
    select site_id, followed_id from identity.follows where site_id = ${siteId}
    union all select site_id, followed_id from identity.follows where followed_id = ${siteId}
    limit ${FOLLOWS_PER_BATCH}`;
  await removeFollows(tx, follows);
  return follows.length;
}
