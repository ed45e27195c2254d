import { feedApi } from "../../../shared/contracts/feed.ts";
import type { Period, Trending } from "../../../shared/contracts/records.ts";
import { onlyRow, type Sql } from "../../../shared/database/connect.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { pageTopic, trendingTopic } from "../cache/topics.ts";
import { inGoodStanding, readItems, rebuildingProblem } from "../queries.ts";
import type { Item } from "../render/model.ts";
import type { FeedRequest } from "./feed.ts";
import { cursorInvalid } from "./problems.ts";
import { groupByPage, NAMED_SHARERS, pageContent } from "./shared-page.ts";

const PERIOD_NAMES = { day: "today", week: "this week", month: "this month" };

export function trendingFeed(url: string): FeedRequest {
  const { period, min, ...options } = readQuery(url, feedApi.getTrendingFeed.query);
  if (!/^\d{1,3}$/.test(options.cursor ?? "0")) throw cursorInvalid();
  const start = Number(options.cursor ?? 0);
  const end = start + options.limit;
  const parameters: FeedRequest["parameters"] = [];
  if (period !== "week") parameters.push(["period", period]);
  if (min > 1) parameters.push(["min", String(min)]);

  return {
    path: "/feed/trending",
    parameters,
    options,
    async read({ sql, onlyIfSmall, publicUrl, instanceName }) {
      const list = (await trendingList(sql, period)).filter(({ score }) => score >= min);
      const pages = list.slice(start, end);
      const ids = pages.map(({ page_id }) => page_id);
      const listed = sql`unnest(${ids}::text[]) with ordinality as listed (page, place)`;
      const ofPage = sql`from feed.items where page_id = decode(page, 'hex') and ${inGoodStanding(sql)}`;
      // Importers are not named: an import can claim any date, and so could put its note first.
      const result = await readItems<Record<string, number>>(sql, {
        items: sql`
          select sharer.*, place from ${listed},
            lateral (select * ${ofPage} and not imported order by at, id limit ${NAMED_SHARERS}) sharer`,
        order: sql`place`,
        extra: sql`
          select json_object_agg(page, (select date_part('epoch', at) * 1000 ${ofPage} order by at limit 1)) from ${listed}`,
        topics: [trendingTopic(period), ...ids.map(pageTopic)],
        onlyIfSmall,
      });
      const byPage = groupByPage(result.items);
      const items = pages.flatMap(({ page_id, url, title }): Item[] => {
        const group = byPage.get(page_id);
        if (!group) return [];
        const [{ count, latestSharers, at: firstNamedAt }] = group.rows;
        const at = Math.round(result.extra?.[page_id] ?? firstNamedAt);
        const content = () => pageContent(publicUrl, group.rewebs, at, { url, title });
        return [{ at, count, sharers: latestSharers, content }];
      });
      const title = `Trending on ${instanceName} ${PERIOD_NAMES[period]}`;
      const description = "The pages that the most websites are sharing";
      const channel = { title, link: `${publicUrl}/?period=${period}`, description };
      const places = ids.flatMap((id, index) => (byPage.has(id) ? [start + index + 1] : []));
      const cursorAfter = (count: number) => String(places[count - 1] ?? end);
      return { ...result, channel, items, hasMore: result.cut || list.length > end, cursorAfter };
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
