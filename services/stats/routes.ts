import { pageId } from "../../shared/contracts/digest.ts";
import { statsApi as api, type PageInfo } from "../../shared/contracts/stats.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { cursorAt, type Position, paged, positionOf } from "../../shared/database/paging.ts";
import { type Route, route } from "../../shared/http/api.ts";
import { clientNetwork } from "../../shared/http/client-address.ts";
import { json } from "../../shared/http/responses.ts";
import { cleanLink } from "../../shared/links/link.ts";
import { KEY_VERSION } from "../../shared/links/versions.ts";
import { createShare } from "../../shared/service/async/share.ts";
import { countsByPrefix, findPage, trendingPages } from "./queries.ts";

/** A longer list of sharers than this is a costly read. */
const FEW_SHARERS = 100;

export function statsRoutes(sql: Sql): Route[] {
  const longListShare = createShare(2, "Too many long lists of sharers are being asked for.");

  async function readPage(client: string, id: string, position: Position, sharers: number) {
    const page = await findPage(sql, id, position, Math.min(sharers, FEW_SHARERS));
    if (sharers <= FEW_SHARERS || page?.rewebs.length !== FEW_SHARERS) return page;
    return longListShare(clientNetwork(client), () => findPage(sql, id, position, sharers));
  }

  return [
    route(api.getPageInfo, async ({ query, meta }) => {
      const { url, limit, cursor } = query();
      const link = rewebbable(url);
      const page_id = link && pageId(link);
      const page = page_id ? await readPage(meta.client, page_id, positionOf(cursor), limit + 1) : null;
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
