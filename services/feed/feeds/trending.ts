import { feedApi } from "../../../shared/contracts/feed.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Period, Trending } from "../../../shared/contracts/records.ts";
import { onlyRow, type Sql } from "../../../shared/database/connect.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { pageTopic, trendingTopic } from "../cache/topics.ts";
import { inGoodStanding, readItems, rebuildingProblem } from "../queries.ts";
import type { Item } from "../render/model.ts";
import { type FeedRequest, pageContent } from "./feed.ts";

const PERIOD_NAMES = { day: "today", week: "this week", month: "this month" };

export function trendingFeed(url: string): FeedRequest {
  const { period, min, ...options } = readQuery(url, feedApi.getTrendingFeed.query);
  if (!/^\d{1,3}$/.test(options.cursor ?? "0")) {
    const detail = "This cursor is not one that this feed gave. Leave it out to start again.";
    throw new Problem(422, "cursor_invalid", detail);
  }
  const start = Number(options.cursor ?? 0);
  const end = start + options.limit;
  const parameters: FeedRequest["parameters"] = [];
  if (period !== "week") parameters.push(["period", period]);
  if (min > 1) parameters.push(["min", String(min)]);

  return {
    path: "/feed/trending",
    parameters,
    options,
    async read({ sql, publicUrl }) {
      const list = (await trendingList(sql, period)).filter(({ score }) => score >= min);
      const pages = list.slice(start, end);
      const ids = pages.map(({ page_id }) => page_id);
      const firstRewebs = await readItems(sql, {
        items: sql`
          select first.*, place from unnest(${ids}::text[]) with ordinality as listed (page, place), lateral (
            select * from feed.items where page_id = decode(page, 'hex') and ${inGoodStanding(sql)} order by at, id limit 1
          ) first`,
        order: sql`place`,
        topics: [trendingTopic(period), ...ids.map(pageTopic)],
      });
      const byPage = new Map(firstRewebs.items.map((item) => [item.content().page_id, item]));
      const items = pages.flatMap(({ page_id, url, title }): Item[] => {
        const first = byPage.get(page_id);
        if (!first) return [];
        const content = { ...pageContent(first.content()), url, title };
        return [{ at: first.at, count: first.count, sharers: first.latestSharers, content: () => content }];
      });
      const title = `Trending on reweb ${PERIOD_NAMES[period]}`;
      const description = "The pages that the most websites are sharing";
      const channel = { title, link: `${publicUrl}/?period=${period}`, description };
      const places = ids.flatMap((id, index) => (byPage.has(id) ? [start + index + 1] : []));
      const cursorAfter = (count: number) => String(places[count - 1] ?? end);
      return { ...firstRewebs, channel, items, hasMore: firstRewebs.cut || list.length > end, cursorAfter };
    },
  };
}

async function trendingList(sql: Sql, period: Period): Promise<Trending["items"]> {
  const { rebuilding, items } = onlyRow(
    await sql`
      select rebuilding, (select items from feed.trending where period = ${period})
      from feed.checkpoints where source = 'stats'`,
  );
  if (rebuilding) throw rebuildingProblem();
  return items ?? [];
}
