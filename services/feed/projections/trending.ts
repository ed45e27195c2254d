import type { Period, Trending } from "../../../shared/contracts/records.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { trendingTopic } from "../cache/topics.ts";
import { beginChanges, changeEverything, recordChanges } from "./changes.ts";

export const feedFromStats: Projection = {
  service: "feed",
  source: "stats",
  prepare: (events) => async (tx) => {
    const lists = new Map<Period, Trending["items"]>();
    for (const { type, data } of events)
      if (type === "reweb.stats.trending.updated") lists.set(data.period, data.items);
    await beginChanges(tx);
    for (const [period, items] of lists) {
      await tx`
        insert into feed.trending (period, items) values (${period}, ${JSON.stringify(items)}::text::json)
        on conflict (period) do update set items = excluded.items`;
    }
    await recordChanges(tx, [...lists.keys()].map(trendingTopic));
  },
  async clear(tx) {
    await tx`truncate feed.trending`;
    await changeEverything(tx);
  },
  rebuilt: changeEverything,
};
