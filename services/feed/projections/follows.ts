import type { EventData } from "../../../shared/contracts/events.ts";
import { asJson } from "../../../shared/database/connect.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { followsTopic } from "../cache/topics.ts";
import { beginChanges, changeEverything, recordChanges } from "./changes.ts";

type Change = EventData<"reweb.identity.follow.created"> & { follows: boolean };

/** It has a checkpoint of its own, because the previous release's projector skips events that it does not know. */
export const feedFollows: Projection = {
  service: "feed",
  source: "identity",
  checkpoint: "follows",
  prepare: (events) => async (tx) => {
    const latest = new Map<string, Change>();
    for (const { type, data } of events) {
      if (type !== "reweb.identity.follow.created" && type !== "reweb.identity.follow.deleted") continue;
      latest.set(data.site_id + data.followed_id, { ...data, follows: type === "reweb.identity.follow.created" });
    }
    const changes = [...latest.values()];
    if (changes.length === 0) return;
    await beginChanges(tx);
    await tx`
      with changes as (
        select * from json_to_recordset(${asJson(tx, changes)}) as changes (site_id uuid, followed_id uuid, follows boolean)
      ), ended as (
        delete from feed.follows where (site_id, followed_id) in (select site_id, followed_id from changes where not changes.follows)
      )
      insert into feed.follows select site_id, followed_id from changes where changes.follows on conflict do nothing`;
    const topics = changes.map(({ site_id }) => followsTopic(site_id));
    await recordChanges(tx, topics);
  },
  async clear(tx) {
    await tx`truncate feed.follows`;
    await changeEverything(tx);
  },
  rebuilt: changeEverything,
};
