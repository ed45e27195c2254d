import { pageId } from "../../shared/contracts/digest.ts";
import { statsApi as api, type PageInfo } from "../../shared/contracts/stats.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { cursorAt, paged, positionOf } from "../../shared/database/paging.ts";
import { type Route, route } from "../../shared/http/api.ts";
import { json } from "../../shared/http/responses.ts";
import { cleanLink } from "../../shared/links/link.ts";
import { KEY_VERSION } from "../../shared/links/page-key.ts";
import { countsByPrefix, findPage, trendingPages } from "./queries.ts";

export function statsRoutes(sql: Sql): Route[] {
  return [
    route(api.getPageInfo, async ({ query }) => {
      const { url, limit, cursor } = query();
      const link = rewebbable(url);
      const page_id = link && pageId(link);
      const page = page_id ? await findPage(sql, page_id, positionOf(cursor), limit + 1) : null;
      const { items, next_cursor } = paged(page?.rewebs ?? [], limit, ({ at, id }) => cursorAt(at, id));
      return json({
        count: page?.count ?? 0,
        rewebbed_by: items.map(({ site_url, at }) => ({ site_url, at })),
        url: page?.url ?? link ?? url,
        page_id,
        title: page?.title ?? null,
        next_cursor,
      } satisfies PageInfo);
    }),

    route(api.getTrending, async ({ query }) => {
      const { period, limit } = query();
      return json(await trendingPages(sql, period, limit));
    }),

    route(api.getCounts, async ({ query }) =>
      json({ key_version: KEY_VERSION, counts: await countsByPrefix(sql, query().prefix) }),
    ),
  ];
}

/** Null for a URL such as about:blank: clients ask about whatever tab is open, and nobody has rewebbed that. */
function rewebbable(url: string): string | null {
  try {
    return cleanLink(url);
  } catch (error) {
    if (URL.canParse(url)) return null;
    throw error;
  }
}
