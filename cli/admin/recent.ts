import { Problem } from "../../shared/contracts/problem.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { parseSiteUrl, siteName } from "../../shared/links/site.ts";
import type { Admin } from "./instance.ts";
import { inert, type ListOptions, printList } from "./output.ts";

interface RecentOptions extends ListOptions {
  limit: number;
  site?: string;
}

export async function run({ sql, publicUrl }: Admin, options: RecentOptions): Promise<void> {
  const ofSite = options.site === undefined ? sql`` : sql`where site_id = ${await findSiteId(sql, options.site)}`;
  const rows = await sql<{ reweb: Reweb; blocked: boolean; banned: boolean }[]>`
    select ingest.reweb_json(rewebs, sites.site_url)::json as reweb, ingest.is_blocked(rewebs) as blocked, banned
    from ingest.rewebs join identity.sites using (site_id)
    where id = any (array(select id from ingest.rewebs ${ofSite} order by at desc, id desc limit ${options.limit}))
    order by at desc, id desc`;
  const rewebs = rows.map(({ reweb, blocked, banned }) => ({
    ...reweb,
    permalink: `${publicUrl}/r/${reweb.id}`,
    blocked,
    site_banned: banned,
  }));

  printList(rewebs, options, "There are no rewebs.", (reweb) => {
    const { id, at, site_url, url, title, note } = reweb;
    const marks = [reweb.import_id && "(imported)", reweb.blocked && "(blocked)", reweb.site_banned && "(banned)"];
    const heading = [at, id, site_url, ...marks].filter(Boolean).join("  ");
    const details = [url, title, note].flatMap((text) => (text ? `  ${inert(text)}` : []));
    return [heading, ...details].join("\n");
  });
}

async function findSiteId(sql: Sql, input: string): Promise<string> {
  const name = siteName(parseSiteUrl(input));
  const [site] = await sql`select site_id from identity.sites where name = ${name}`;
  if (!site) throw new Problem(404, "site_unknown", `${name} is not a member. "reweb admin sites" lists them.`);
  return site.site_id;
}
