import type { Sql, Transaction } from "../../../shared/database/connect.ts";
import { transaction } from "../../../shared/database/connect.ts";
import { emitProfile, type Site, toProfile } from "../sites/store.ts";

const ANNOUNCED_AT_ONCE = 100;

/** Call it when a site takes a name. The name stops leading to the site that moved away from it, if any did. */
export async function releaseFormerName(tx: Transaction, name: string, publicUrl: string): Promise<void> {
  // The lock keeps this event in order with the site's other events.
  const [mover] = await tx<Site[]>`
    select * from identity.sites where site_id = (select site_id from identity.former_names where name = ${name})
    for no key update`;
  if (!mover) return;

  await tx`delete from identity.former_names where name = ${name}`;
  // A profile would bring a banned site back. Lifting the ban announces its names.
  if (!mover.banned) await emitProfile(tx, "updated", toProfile(mover, publicUrl));
}

/**
 * The previous release knows no former names. During a roll-out it can give one to a new site without releasing it,
 * and announce a moved site's profile without them, which a rebuild would then lose. This mends both.
 */
export async function mendFormerNames(sql: Sql, publicUrl: string): Promise<void> {
  const taken = await sql`
    select name from identity.former_names join identity.sites using (name) limit ${ANNOUNCED_AT_ONCE}`;
  for (const { name } of taken) await transaction(sql, (tx) => releaseFormerName(tx, name, publicUrl));

  await transaction(sql, async (tx) => {
    const unannounced = await tx<Site[]>`
      select * from identity.sites where moved_at is not null and not banned and (
        select data::json -> 'former_names' is null from identity.events
        where entity = 'site ' || sites.site_id order by position desc limit 1
      ) limit ${ANNOUNCED_AT_ONCE} for no key update skip locked`;
    for (const site of unannounced) await emitProfile(tx, "updated", toProfile(site, publicUrl));
  });
}
