import { Problem } from "../../../shared/contracts/problem.ts";
import { type Queryable, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { banned } from "../../../shared/http/api-keys.ts";
import { parseSiteUrl } from "../../../shared/links/site.ts";
import { emitProfile, emitSiteStatus, type Site, toProfile, updateSite } from "../sites/store.ts";
import { banTarget, targetsCovering } from "./target.ts";

interface Ban {
  target: string;
  reason: string | null;
  banned_at: Date;
}

interface BanOutcome {
  target: string;
  /** The names of the sites that were banned or unbanned. */
  sites: string[];
}

export function listBans(sql: Sql): Promise<Ban[]> {
  return sql<Ban[]>`select * from identity.bans order by banned_at desc, target`;
}

async function findCoveringBan(sql: Queryable, siteUrl: string): Promise<string | undefined> {
  const [ban] = await sql`select target from identity.bans where target = any (${targetsCovering(siteUrl)}::text[])`;
  return ban?.target;
}

export async function refuseIfBanned(sql: Queryable, siteUrl: string): Promise<void> {
  if (await findCoveringBan(sql, siteUrl)) throw banned();
}

/** Joining takes this lock shared and banning takes it exclusively, so a ban cannot miss a site that is joining. */
export async function lockBansShared(tx: Transaction): Promise<void> {
  await tx`select pg_advisory_xact_lock_shared(hashtext('reweb bans'))`;
}

export function ban(sql: Sql, input: string, reason: string | null): Promise<BanOutcome> {
  const target = banTarget(input);
  return transaction(sql, async (tx) => {
    await tx`select pg_advisory_xact_lock(hashtext('reweb bans'))`;
    await tx`
      insert into identity.bans (target, reason) values (${target}, ${reason})
      on conflict (target) do update set reason = coalesce(excluded.reason, bans.reason)`;
    const sites = (await lockCoveredSites(tx, target)).filter((site) => !site.banned);
    for (const site of sites) await emitSiteStatus(tx, "banned", await updateSite(tx, site, { banned: true }));
    return { target, sites: sites.map(({ name }) => name) };
  });
}

/** Lifts a ban. A site that another ban covers stays banned. */
export function unban(sql: Sql, input: string, publicUrl: string): Promise<BanOutcome> {
  const target = banTarget(input);
  return transaction(sql, async (tx) => {
    await tx`select pg_advisory_xact_lock(hashtext('reweb bans'))`;
    if ((await tx`delete from identity.bans where target = ${target}`).count === 0) {
      const wider = await findCoveringBan(tx, parseSiteUrl(input));
      const advice = wider ? `A ban on ${wider} covers it: lift that one.` : '"reweb admin bans" lists them.';
      throw new Problem(404, "ban_unknown", `There is no ban on ${target}. ${advice}`);
    }
    const sites: string[] = [];
    for (const site of await lockCoveredSites(tx, target)) {
      if (await findCoveringBan(tx, site.site_url)) continue;
      await emitSiteStatus(tx, "unbanned", await updateSite(tx, site, { banned: false }));
      await emitProfile(tx, "updated", toProfile(site, publicUrl));
      sites.push(site.name);
    }
    return { target, sites };
  });
}

async function lockCoveredSites(tx: Transaction, target: string): Promise<Site[]> {
  const candidates = await tx<
    Site[]
  >`select * from identity.sites where strpos(name, ${target}) > 0 order by site_id for no key update`;
  return candidates.filter((site) => targetsCovering(site.site_url).includes(target));
}
