import { LIMITS } from "../../../shared/contracts/limits.ts";
import type { Queryable, Transaction } from "../../../shared/database/connect.ts";

/** The names that a site has left and that still lead to it, latest first. Undefined if it has never moved. */
export async function formerNamesOf(sql: Queryable, siteId: string): Promise<string[] | undefined> {
  const [moved] = await sql<{ names: string[] }[]>`
    select to_json(array(select name from identity.former_names where site_id = ${siteId} order by left_at desc)) as names
    from identity.sites where site_id = ${siteId} and moved_at is not null`;
  return moved?.names;
}

/** Past the limit, the name that the site left longest ago stops leading to it. */
export async function addFormerName(tx: Transaction, siteId: string, name: string): Promise<void> {
  await tx`
    insert into identity.former_names (name, site_id) values (${name}, ${siteId})
    on conflict (name) do update set site_id = excluded.site_id, left_at = excluded.left_at`;
  await tx`
    delete from identity.former_names where name in (
      select name from identity.former_names where site_id = ${siteId} order by left_at desc offset ${LIMITS.formerNames}
    )`;
}
