import type { Projection } from "../../../shared/events/checkpoints.ts";

/**
 * Keeps each profile's `webmentions`. It has a checkpoint of its own, because the previous release's projector would
 * pass over a member's choice during a roll-out.
 */
export const mentionChoices: Projection = {
  service: "ingest",
  source: "identity",
  checkpoint: "mention_choices",
  prepare: (events) => async (tx) => {
    for (const { type, data, time } of events) {
      if (type !== "reweb.identity.site.verified" && type !== "reweb.identity.site.updated") continue;

      // The previous release's events have neither value, and leave the choice as it is.
      if (data.webmentions === false) {
        await tx`
          insert into ingest.mention_choices values (${data.site_id}, 'infinity')
          on conflict (site_id) do update set wanted_since = excluded.wanted_since`;
      } else if (data.webmentions === true) {
        await tx`
          update ingest.mention_choices set wanted_since = ${time}
          where site_id = ${data.site_id} and wanted_since = 'infinity'`;
      }
    }
  },
  async clear(tx) {
    await tx`delete from ingest.mention_choices`;
  },
};
