import { onlyRow, type Sql } from "../../../shared/database/connect.ts";
import { followsTopic, nameDigestOf, siteTopic, type Topic } from "../cache/topics.ts";
import { rebuildingProblem } from "../queries.ts";
import type { ReadContext } from "./feed.ts";
import { whyNoFeed } from "./moved.ts";

interface Follower {
  site_id: string;
  active: boolean;
  /** A site that feed has not heard of yet has no digest. */
  follows: [site_id: string, nameDigest: string | null, active: boolean][];
}

export interface Followed {
  followerId: string;
  /** Banned and deleted sites are left out. */
  siteIds: string[];
  /** The follower, its follows, and every followed site. */
  topics: Topic[];
  /** The database's time, in milliseconds. */
  now: number;
}

/** The sites that a member follows. Throws a redirect, a 404 or a 410 as that member's own feed would. */
export async function readFollowed({ sql, catchUpWithIdentity }: ReadContext, siteUrl: string): Promise<Followed> {
  const digest = nameDigestOf(siteUrl);
  let { follower, now } = await readFollower(sql, digest);
  if (!follower?.active || follower.follows.some(([, nameDigest]) => nameDigest === null)) {
    await catchUpWithIdentity();
    ({ follower, now } = await readFollower(sql, digest));
  }
  if (!follower?.active) throw await whyNoFeed({ sql }, siteUrl);
  const digests = [digest, ...follower.follows.flatMap(([, nameDigest]) => nameDigest ?? [])];
  return {
    followerId: follower.site_id,
    siteIds: follower.follows.flatMap(([siteId, , active]) => (active ? siteId : [])),
    topics: [followsTopic(follower.site_id), ...digests.map(siteTopic)],
    now: now.getTime(),
  };
}

async function readFollower(sql: Sql, digest: string) {
  const row = onlyRow(
    await sql<{ rebuilding: boolean; now: Date; follower: Follower | null }[]>`
      select bool_or(rebuilding) as rebuilding, now(), (
        select json_build_object('site_id', site_id, 'active', profile is not null, 'follows', array(
          select json_build_array(followed_id, followed.name_digest, followed.active)
          from feed.follows left join lateral (
            select name_digest, profile is not null as active from feed.sites where site_id = followed_id limit 1
          ) followed on true
          where follows.site_id = follower.site_id
        ))
        from feed.sites follower where name_digest = ${digest} order by deleted limit 1
      ) as follower
      from feed.checkpoints where source <> 'stats'`,
  );
  if (row.rebuilding) throw rebuildingProblem();
  return row;
}
