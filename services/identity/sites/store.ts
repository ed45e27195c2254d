import type { Fragment } from "postgres";
import { v7 as uuid } from "uuid";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Profile } from "../../../shared/contracts/records.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import { emit } from "../../../shared/events/log.ts";
import { feedUrl, siteName } from "../../../shared/links/site.ts";
import { formerNamesOf } from "./former-names.ts";

export type ProfileFields = Pick<
  Profile,
  "title" | "description" | "language" | "image_url" | "copyright" | "webmentions"
>;

export interface Site extends ProfileFields {
  site_id: string;
  name: string;
  site_url: string;
  joined_at: Date;
  banned: boolean;
  proven_by_description: boolean | null;
  moved_at: Date | null;
  /** The digest of the claim that its latest move spent. */
  move_claim: string | null;
}

export function toProfile(site: Site, publicUrl: string): Profile {
  const { site_id, site_url, joined_at, title, description, language, image_url, copyright } = site;
  const feed_url = feedUrl(publicUrl, site_url);
  return {
    site_id,
    site_url,
    feed_url,
    joined_at: joined_at.toISOString(),
    title,
    description,
    language,
    image_url,
    copyright,
    webmentions: site.webmentions,
  };
}

export async function findSite(sql: Queryable, siteUrl: string): Promise<Site | undefined> {
  return (await sql<Site[]>`select * from identity.sites where name = ${siteName(siteUrl)}`)[0];
}

/** The site that has moved away from this address, if the address still leads to it. */
export async function findMovedSite(sql: Queryable, siteUrl: string): Promise<Site | undefined> {
  const [site] = await sql<Site[]>`
    select * from identity.sites
    where site_id = (select site_id from identity.former_names where name = ${siteName(siteUrl)})`;
  return site;
}

/** SQL for the id of the site that has this name, or else of the one that has moved away from it. */
export function siteIdNamed(sql: Queryable, name: Fragment | string | null): Fragment {
  return sql`coalesce(
    (select site_id from identity.sites named where named.name = ${name}),
    (select site_id from identity.former_names former where former.name = ${name})
  )`;
}

/** The site at this address, or else the one that has moved away from it. */
export async function resolveSite(sql: Queryable, siteUrl: string): Promise<Site | undefined> {
  return (await sql<Site[]>`select * from identity.sites where site_id = ${siteIdNamed(sql, siteName(siteUrl))}`)[0];
}

/** The site that this address leads to, if it is a member and not banned. Else throws a 404. */
export async function requireMember(sql: Queryable, siteUrl: string): Promise<Site> {
  const site = await resolveSite(sql, siteUrl);
  if (!site || site.banned) throw new Problem(404, "site_unknown", `${siteUrl} is not a member. Check the address.`);
  return site;
}

/** Locks the site of this name, making it if there is none. */
export async function lockOrCreateSite(tx: Transaction, siteUrl: string): Promise<{ site: Site; created: boolean }> {
  const site_id = uuid();
  const site = onlyRow(
    await tx<Site[]>`
      insert into identity.sites (site_id, name, site_url) values (${site_id}, ${siteName(siteUrl)}, ${siteUrl})
      on conflict (name) do update set banned = sites.banned returning *`,
  );
  return { site, created: site.site_id === site_id };
}

export async function updateSite(tx: Transaction, { site_id }: Site, changes: Partial<Site>): Promise<Site> {
  return onlyRow(await tx<Site[]>`update identity.sites set ${tx(changes)} where site_id = ${site_id} returning *`);
}

export async function deleteSite(tx: Transaction, site: Site): Promise<void> {
  // The event comes first, while the site's former names are still there.
  await emitSiteStatus(tx, "deleted", site);
  await tx`delete from identity.sites where site_id = ${site.site_id}`;
}

/** Former names travel with the profile, so they outlast compaction, and leave the log when the site does. */
export async function emitProfile(tx: Transaction, verb: "verified" | "updated", profile: Profile): Promise<void> {
  const former_names = await formerNamesOf(tx, profile.site_id);
  await emit(tx, "identity", `reweb.identity.site.${verb}`, `site ${profile.site_id}`, { ...profile, former_names });
}

/**
 * The log keeps each entity's latest event. A deletion or ban shares the profile's entity, so it supersedes the
 * profile. An unban has its own entity, so the profile update that follows does not supersede it.
 */
export async function emitSiteStatus(
  tx: Transaction,
  verb: "deleted" | "banned" | "unbanned",
  site: Site,
): Promise<void> {
  const entity = `${verb === "unbanned" ? "unban" : "site"} ${site.site_id}`;
  const formerNames = await formerNamesOf(tx, site.site_id);
  await emit(tx, "identity", `reweb.identity.site.${verb}`, entity, {
    site_id: site.site_id,
    name_digest: sha256(site.name),
    former_name_digests: formerNames?.map((name) => sha256(name)),
  });
}
