import type { Period, Trending } from "../../../shared/contracts/records.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { HIDDEN_DOMAINS, trendingTopic } from "../cache/topics.ts";
import { beginChanges, changeEverything, recordChanges } from "./changes.ts";

export const feedFromStats: Projection = {
  service: "feed",
  source: "stats",
  prepare: (events) => async (tx) => {
    const lists = new Map<Period, Trending["items"]>();
    let hidden: { domains: string[]; pages?: string[] } | undefined;
    for (const { type, data } of events) {
      if (type === "reweb.stats.trending.updated") lists.set(data.period, data.items);
      if (type === "reweb.stats.hidden.listed") hidden = data;
    }
    await beginChanges(tx);
    for (const [period, items] of lists) {
      await tx`
        insert into feed.trending (period, items) values (${period}, ${JSON.stringify(items)}::text::json)
        on conflict (period) do update set items = excluded.items`;
    }
    const topics = [...lists.keys()].map(trendingTopic);
    if (hidden) {
      const domains = tx`${JSON.stringify(hidden.domains)}::text::jsonb`;
      const pages = tx`${JSON.stringify(hidden.pages ?? [])}::text::jsonb`;
      const changed = await tx`
        update feed.hidden set domains = ${domains}, pages = ${pages} where (domains, pages) <> (${domains}, ${pages})`;
      if (changed.count > 0) topics.push(HIDDEN_DOMAINS);
    }
    await recordChanges(tx, topics);
  },
  async clear(tx) {
    await tx`truncate feed.trending`;
    await tx`update feed.hidden set domains = '[]', pages = '[]'`;
    await changeEverything(tx);
  },
  rebuilt: changeEverything,
};
