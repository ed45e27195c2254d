import type { RewebEvent } from "../../../shared/contracts/events.ts";
import type { Profile } from "../../../shared/contracts/records.ts";
import { asJson } from "../../../shared/database/connect.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { nameDigestOf, retractionTopic, siteTopic, WITHDRAWN_SITES } from "../cache/topics.ts";
import { beginChanges, changeEverything, recordChanges } from "./changes.ts";

export interface SiteRow {
  site_id: string;
  name_digest: string;
  deleted: boolean;
  profile: Profile | null;
}

function toRows({ type, data }: RewebEvent): SiteRow[] {
  switch (type) {
    case "reweb.identity.site.verified":
    case "reweb.identity.site.updated":
      return [{ site_id: data.site_id, name_digest: nameDigestOf(data.site_url), deleted: false, profile: data }];
    case "reweb.identity.site.banned":
    case "reweb.identity.site.deleted":
      return [{ ...data, deleted: type === "reweb.identity.site.deleted", profile: null }];
    default:
      return [];
  }
}

export const feedFromIdentity: Projection = {
  service: "feed",
  source: "identity",
  prepare: (events) => async (tx) => {
    const rows = [...new Map(events.flatMap(toRows).map((row) => [row.site_id, row])).values()];
    if (rows.length === 0) return;
    await beginChanges(tx);
    const withdrawnBefore = await tx`
      select from feed.sites where site_id = any (${rows.map(({ site_id }) => site_id)}::uuid[]) and profile is null`;
    await tx`
      insert into feed.sites (site_id, name_digest, deleted, profile)
      select site_id, name_digest, deleted, profile from json_populate_recordset(null::feed.sites, ${asJson(tx, rows)})
      on conflict (site_id) do update
      set name_digest = excluded.name_digest, deleted = excluded.deleted, profile = excluded.profile`;
    const topics = rows.map(({ name_digest }) => siteTopic(name_digest));
    const withdrawn = rows.filter(({ profile }) => !profile).map(({ site_id }) => retractionTopic(site_id));
    if (withdrawnBefore.length > 0 || withdrawn.length > 0) topics.push(WITHDRAWN_SITES);
    await recordChanges(tx, [...topics, ...withdrawn]);
  },
  async clear(tx) {
    await tx`truncate feed.sites`;
    await changeEverything(tx);
  },
  rebuilt: changeEverything,
};
