import { statsApi as api, type PageInfo } from "../../shared/contracts/stats.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { cursorAt, type Position, paged, positionOf } from "../../shared/database/paging.ts";
import { type Route, route } from "../../shared/http/api.ts";
import { clientNetwork } from "../../shared/http/client-address.ts";
import { json } from "../../shared/http/responses.ts";
import { cleanLink, LONG_LINK } from "../../shared/links/link.ts";
import { pageIdsInUse } from "../../shared/links/page-ids.ts";
import { KEY_VERSION, type KeyVersion } from "../../shared/links/versions.ts";
import { createShare } from "../../shared/service/async/share.ts";
import {
  aliasTarget,
  countsByPrefix,
  fewCountsByPrefix,
  findPage,
  linksOfPage,
  smallTrendingList,
  trendingPages,
} from "./queries.ts";

/** A longer list of sharers than this is a costly read. */
const FEW_SHARERS = 100;

export function statsRoutes(sql: Sql): Route[] {
  const longListShare = createShare(2, "Too many long lists are being asked for.");
  const longLinkShare = createShare(2, "Too many long links are being looked up.");

  async function readPage(client: string, id: string, position: Position, sharers: number) {
    const page = await findPage(sql, id, position, Math.min(sharers, FEW_SHARERS));
    if (sharers <= FEW_SHARERS || page?.rewebs.length !== FEW_SHARERS) return page;
    return longListShare(clientNetwork(client), () => findPage(sql, id, position, sharers));
  }

  async function describePage(client: string, url: string, limit: number, cursor?: string): Promise<Response> {
    const link = rewebbable(url);
    const ids = link
      ? await pageIdsInUse(
          url,
          (id) => linksOfPage(sql, id),
          (id) => aliasTarget(sql, id),
        )
      : [];
    const found = await Promise.all(ids.map((id) => readPage(client, id, positionOf(cursor), limit + 1)));
    const parts = found.filter((part) => part !== null);
    const [page] = parts;
    const rewebs = parts.flatMap((part) => part.rewebs).sort((a, b) => (a.at + a.id < b.at + b.id ? 1 : -1));
    const { items, next_cursor } = paged(rewebs, limit, ({ at, id }) => cursorAt(at, id));
    return json({
      count: parts.reduce((sum, { count }) => sum + count, 0),
      rewebbed_by: items.map(({ site_url, at }) => ({ site_url, at })),
      url: page?.url ?? link ?? url,
      page_id: ids[0] ?? null,
      title: page?.title ?? null,
      next_cursor,
    } satisfies PageInfo);
  }

  return [
    route(api.getPageInfo, async ({ query, meta }) => {
      const { url, limit, cursor } = query();
      const describe = () => describePage(meta.client, url, limit, cursor);
      return url.length > LONG_LINK ? longLinkShare(clientNetwork(meta.client), describe) : describe();
    }),

    route(api.getTrending, async ({ query, meta }) => {
      const { period, limit } = query();
      const small = await smallTrendingList(sql, period, limit);
      if (small) return json(small);
      return longListShare(clientNetwork(meta.client), async () => json(await trendingPages(sql, period, limit)));
    }),

    route(api.getCounts, async ({ query, meta }) => {
      const { prefix, key_version: asked } = query();
      // A client that is newer than this server falls back to the version in the answer.
      const key_version = Math.min(asked, KEY_VERSION) as KeyVersion;
      const few = await fewCountsByPrefix(sql, prefix, key_version);
      if (few) return json({ key_version, counts: few });
      return longListShare(clientNetwork(meta.client), async () =>
        json({ key_version, counts: await countsByPrefix(sql, prefix, key_version) }),
      );
    }),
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
