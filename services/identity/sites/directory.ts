import { domainToUnicode } from "node:url";
import type { SiteLanguage } from "../../../shared/contracts/identity.ts";
import { type Queryable, type Sql, transaction } from "../../../shared/database/connect.ts";
import { cursorAt, paged, positionOf } from "../../../shared/database/paging.ts";
import { foldText } from "../../../shared/search/words.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import { type Site, siteIdNamed } from "./store.ts";

const FOLDED_AT_ONCE = 200;
const MOST_FOLLOWERS = 2 ** 31 - 1;

interface MemberQuery {
  /** Folded words, which must all be there. */
  words: string[];
  sort: "joined" | "followers";
  cursor?: string;
  limit: number;
}

export async function listMembers(sql: Queryable, query: MemberQuery) {
  const { sort, limit } = query;
  const rows = await selectMembers(sql, query);
  return paged(rows, limit, (site) => cursorAt(sort === "joined" ? site.joined_at : site.followers, site.site_id));
}

/** One page of the members, and one more. Text not folded yet is searched in lower case, so a change shows at once. */
export function selectMembers(sql: Queryable, { words, sort, cursor, limit }: MemberQuery) {
  const { at, id } = positionOf(cursor);
  // A cursor's number is a time or, here, a count of followers.
  const followers = cursor === undefined ? MOST_FOLLOWERS : Math.min(Math.max(Date.parse(at), 0), MOST_FOLLOWERS);
  const [afterCursor, order] =
    sort === "joined"
      ? [sql`(joined_at, sites.site_id) < (${at}::text::timestamptz, ${id})`, sql`joined_at desc, sites.site_id desc`]
      : [sql`(followers, directory.site_id) < (${followers}, ${id})`, sql`followers desc, directory.site_id desc`];
  const text = sql`coalesce(search_text, lower(concat_ws(' ', name, title, description)))`;
  const patterns = words.map((word) => `%${word.replace(/[\\%_]/g, "\\$&")}%`);
  const matches = words.length > 0 ? sql`${text} like all (${patterns}::text[])` : sql`true`;
  return sql<(Site & { followers: number })[]>`
    select sites.*, followers from identity.sites join identity.directory on directory.site_id = sites.site_id
    where not banned and ${afterCursor} and ${matches}
    order by ${order} limit ${limit + 1}`;
}

/** The languages of the members with these names, for those that have given one. */
export function listLanguages(sql: Queryable, names: string[]): Promise<SiteLanguage[]> {
  return sql<SiteLanguage[]>`
    select site_url, language from unnest(${names}::text[]) asked (name), lateral (
      select site_url, language from identity.sites
      where site_id = ${siteIdNamed(sql, sql`asked.name`)} and not banned and language is not null limit 1
    ) member`;
}

/** Folds the text of new and changed profiles. Returns true while there may be more. */
export function foldProfiles(sql: Sql): Promise<boolean> {
  return transaction(sql, async (tx) => {
    // Locking before reading makes a concurrent change to a profile wait, and then mark its text as outdated again.
    const outdated = await tx`
      select site_id from identity.directory where search_text is null limit ${FOLDED_AT_ONCE} for update skip locked`;
    if (outdated.length === 0) return false;
    const sites = await tx<Site[]>`
      select * from identity.sites where site_id = any (${outdated.map(({ site_id }) => site_id)}::uuid[])`;
    await tx`
      update identity.directory set search_text = folded.text
      from unnest(${sites.map(({ site_id }) => site_id)}::uuid[], ${await mapInSlices(sites, searchText)}::text[])
        folded (site_id, text)
      where directory.site_id = folded.site_id`;
    return outdated.length === FOLDED_AT_ONCE;
  });
}

function searchText({ name, title, description }: Site): string {
  const unicodeHost = domainToUnicode(name.replace(/[:/].*/, ""));
  return foldText([name, unicodeHost, title, description].join(" "));
}
