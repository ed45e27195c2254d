import type { RewebEvent } from "../../../shared/contracts/events.ts";
import type { Profile } from "../../../shared/contracts/records.ts";
import { asJson } from "../../../shared/database/connect.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { nameDigestOf, retractionTopic, siteTopic, type Topic, WITHDRAWN_SITES } from "../cache/topics.ts";
import { beginChanges, changeEverything, recordChanges } from "./changes.ts";

export interface SiteRow {
  site_id: string;
  name_digest: string;
  /** Null if the site has never moved. In an event, null leaves the stored ones as they are. */
  former_name_digests?: string[] | null;
  deleted: boolean;
  profile: Profile | null;
}

function toRows({ type, data }: RewebEvent): SiteRow[] {
  switch (type) {
    case "reweb.identity.site.verified":
    case "reweb.identity.site.updated": {
      const { former_names, ...profile } = data;
      const names = { name_digest: nameDigestOf(data.site_url), former_name_digests: former_names?.map(nameDigestOf) };
      return [{ site_id: data.site_id, ...names, deleted: false, profile }];
    }
    case "reweb.identity.site.banned":
    case "reweb.identity.site.deleted":
      return [{ ...data, deleted: type === "reweb.identity.site.deleted", profile: null }];
    default:
      return [];
  }
}

/** A feed may be cached under any name that leads to a site, or that did until this change. */
function nameTopics(rows: SiteRow[]): Topic[] {
  return rows.flatMap((row) => [row.name_digest, ...(row.former_name_digests ?? [])]).map(siteTopic);
}

export const feedFromIdentity: Projection = {
  service: "feed",
  source: "identity",
  prepare: (events) => async (tx) => {
    const rows = [...new Map(events.flatMap(toRows).map((row) => [row.site_id, row])).values()];
    if (rows.length === 0) return;
    await beginChanges(tx);
    const before = await tx<SiteRow[]>`
      select site_id, name_digest, to_json(former_name_digests) as former_name_digests, deleted, profile
      from feed.sites where site_id = any (${rows.map(({ site_id }) => site_id)}::uuid[])`;
    await tx`
      insert into feed.sites (site_id, name_digest, former_name_digests, deleted, profile)
      select site_id, name_digest, former_name_digests, deleted, profile
      from json_populate_recordset(null::feed.sites, ${asJson(tx, rows)})
      on conflict (site_id) do update
      set name_digest = excluded.name_digest, deleted = excluded.deleted, profile = excluded.profile,
          former_name_digests = coalesce(excluded.former_name_digests, sites.former_name_digests)`;
    const topics = nameTopics([...before, ...rows]);
    const withdrawn = rows.filter(({ profile }) => !profile).map(({ site_id }) => retractionTopic(site_id));
    if (before.some(({ profile }) => !profile) || withdrawn.length > 0) topics.push(WITHDRAWN_SITES);
    await recordChanges(tx, [...topics, ...withdrawn]);
  },
  async clear(tx) {
    await tx`truncate feed.sites`;
    await changeEverything(tx);
  },
  rebuilt: changeEverything,
};
