import { Problem } from "../../../shared/contracts/problem.ts";
import { type Queryable, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { banned } from "../../../shared/http/api-keys.ts";
import { parseSiteUrl, siteUrlOfName } from "../../../shared/links/site.ts";
import { formerNamesOf } from "../sites/former-names.ts";
import { emitProfile, emitSiteStatus, findSite, type Site, toProfile, updateSite } from "../sites/store.ts";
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

/** A ban covers a member by its address or by any that it has moved away from, so that no move outruns one. */
async function targetsCoveringMember(sql: Queryable, { site_id, site_url }: Site): Promise<string[]> {
  const formerNames = (await formerNamesOf(sql, site_id)) ?? [];
  return [site_url, ...formerNames.map(siteUrlOfName)].flatMap(targetsCovering);
}

async function findCoveringBan(sql: Queryable, siteUrl: string): Promise<string | undefined> {
  const member = await findSite(sql, siteUrl);
  const targets = member ? await targetsCoveringMember(sql, member) : targetsCovering(siteUrl);
  const [ban] = await sql`select target from identity.bans where target = any (${targets}::text[])`;
  return ban?.target;
}

export async function refuseIfBanned(sql: Queryable, siteUrl: string): Promise<void> {
  if (await findCoveringBan(sql, siteUrl)) throw banned();
}

/** Joining takes this lock shared and banning takes it exclusively, so a ban cannot miss a site that is joining. */
export async function lockBansShared(tx: Transaction): Promise<void> {
  await tx`select pg_advisory_xact_lock_shared(hashtext('reweb bans'))`;
}

export async function lockBans(tx: Transaction): Promise<void> {
  await tx`select pg_advisory_xact_lock(hashtext('reweb bans'))`;
}

export function ban(sql: Sql, input: string, reason: string | null): Promise<BanOutcome> {
  const target = banTarget(input);
  return transaction(sql, async (tx) => {
    await lockBans(tx);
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
    await lockBans(tx);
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
  const candidates = await tx<Site[]>`
    select * from identity.sites
    where strpos(name, ${target}) > 0
       or site_id in (select site_id from identity.former_names where strpos(name, ${target}) > 0)
    order by site_id for no key update`;
  const covered: Site[] = [];
  for (const site of candidates) {
    if ((await targetsCoveringMember(tx, site)).includes(target)) covered.push(site);
  }
  return covered;
}
