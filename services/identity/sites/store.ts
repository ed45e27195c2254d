import { v7 as uuid } from "uuid";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Profile } from "../../../shared/contracts/records.ts";
import { onlyRow, type Queryable, type Transaction } from "../../../shared/database/connect.ts";
import { emit } from "../../../shared/events/log.ts";
import { feedUrl, siteName } from "../../../shared/links/site.ts";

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

/** The site, if it is a member and not banned. Else throws a 404. */
export async function requireMember(sql: Queryable, siteUrl: string): Promise<Site> {
  const site = await findSite(sql, siteUrl);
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
  await tx`delete from identity.sites where site_id = ${site.site_id}`;
  await emitSiteStatus(tx, "deleted", site);
}

export function emitProfile(tx: Transaction, verb: "verified" | "updated", profile: Profile): Promise<void> {
  return emit(tx, "identity", `reweb.identity.site.${verb}`, `site ${profile.site_id}`, profile);
}

/**
 * The log keeps each entity's latest event. A deletion or ban shares the profile's entity, so it supersedes the
 * profile. An unban has its own entity, so the profile update that follows does not supersede it.
 */
export function emitSiteStatus(tx: Transaction, verb: "deleted" | "banned" | "unbanned", site: Site): Promise<void> {
  const entity = `${verb === "unbanned" ? "unban" : "site"} ${site.site_id}`;
  return emit(tx, "identity", `reweb.identity.site.${verb}`, entity, {
    site_id: site.site_id,
    name_digest: sha256(site.name),
  });
}
