import type { PendingQuery } from "postgres";
import type { FollowCounts } from "../../../shared/contracts/follows.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import type { Position } from "../../../shared/database/paging.ts";
import { type Site, siteIdNamed } from "../sites/store.ts";

export interface Follow {
  site_id: string;
  followed_id: string;
}

type StoredFollow = Follow & { counted: boolean };

type FollowedSite = Site & { followed_at: Date };

/** Returns whether the follow is new. The follower's site must be locked, so that the limit holds. */
export async function addFollow(tx: Transaction, follow: Follow): Promise<boolean> {
  const { site_id, followed_id } = follow;
  const added = await tx`
    insert into identity.follows (site_id, followed_id) values (${site_id}, ${followed_id}) on conflict do nothing`;
  if (added.count === 0) return false;
  const { follows } = onlyRow(
    await tx`
      select count(*)::int as follows
      from identity.follows, lateral (select from identity.sites where site_id = followed_id limit 1) still_there
      where site_id = ${site_id}`,
  );
  if (follows > LIMITS.follows) {
    const detail = `A site may follow ${LIMITS.follows.toLocaleString("en")} others. Unfollow one first.`;
    throw new Problem(409, "too_many_follows", detail);
  }
  await adjustFollowers(tx, [followed_id], +1);
  await emitFollows(tx, "created", [follow]);
  return true;
}

/** Deletes those of the follows that exist. No two may have the same followed site, unless it has left. */
export async function removeFollows(tx: Transaction, follows: Follow[]): Promise<void> {
  const removed = await tx<StoredFollow[]>`
    delete from identity.follows where (site_id, followed_id) in (
      select * from unnest(${follows.map((one) => one.site_id)}::uuid[], ${follows.map((one) => one.followed_id)}::uuid[])
    ) returning site_id, followed_id, counted`;
  if (removed.length === 0) return;
  const lostFollower = removed.filter(({ counted }) => counted).map(({ followed_id }) => followed_id);
  await adjustFollowers(tx, lostFollower, -1);
  await emitFollows(tx, "deleted", removed);
}

export async function adjustFollowers(tx: Transaction, siteIds: string[], change: 1 | -1): Promise<void> {
  await tx`update identity.directory set followers = followers + ${change} where site_id = any (${siteIds}::uuid[])`;
}

async function emitFollows(tx: Transaction, verb: "created" | "deleted", follows: Follow[]): Promise<void> {
  const entities = follows.map(({ site_id, followed_id }) => `follow ${site_id} ${followed_id}`);
  const payloads = follows.map(({ site_id, followed_id }) => JSON.stringify({ site_id, followed_id }));
  await tx`
    insert into identity.outbox (type, entity, data)
    select ${`reweb.identity.follow.${verb}`}, * from unnest(${entities}::text[], ${payloads}::text[])`;
}

/** The members that a site follows, or that follow it, latest follow first. */
export function listFollows(
  sql: Queryable,
  side: "follows" | "followers",
  siteId: string,
  { at, id }: Position,
  limit: number,
): PendingQuery<FollowedSite[]> {
  const [own, other] = side === "follows" ? ["site_id", "followed_id"] : ["followed_id", "site_id"];
  return sql<FollowedSite[]>`
    select member.*, followed_at from identity.follows, lateral (
      select * from identity.sites where site_id = follows.${sql(other)} and not banned limit 1
    ) member
    where follows.${sql(own)} = ${siteId} and (followed_at, follows.${sql(other)}) < (${at}::text::timestamptz, ${id})
    order by followed_at desc, follows.${sql(other)} desc limit ${limit}`;
}

/** The counts of the members among `names`, in that order. */
export function countFollows(
  sql: Queryable,
  names: string[],
  followerName?: string,
): Promise<Required<FollowCounts>[]> {
  return sql<Required<FollowCounts>[]>`
    select site_url, (select followers from identity.directory where site_id = member.site_id),
           (select count(*)::int from identity.follows, lateral (
              select from identity.sites where site_id = followed_id and not banned limit 1
            ) shown where follows.site_id = member.site_id) as follows,
           exists (
             select from identity.follows where followed_id = member.site_id
             and site_id = (select site_id from identity.sites where site_id = ${siteIdNamed(sql, followerName ?? null)} and not banned)
           ) as followed
    from unnest(${names}::text[]) with ordinality asked (name, place), lateral (
      select site_id, site_url from identity.sites where site_id = ${siteIdNamed(sql, sql`asked.name`)} and not banned limit 1
    ) member order by place`;
}
