import { discoveryApi as api } from "../../../shared/contracts/discovery.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { clientNetwork } from "../../../shared/http/client-address.ts";
import type { RequestMeta } from "../../../shared/http/handler.ts";
import { json } from "../../../shared/http/responses.ts";
import { parseSiteNames, parseSiteUrl } from "../../../shared/links/site.ts";
import type { Share } from "../../../shared/service/async/share.ts";
import { nameDigestOf } from "../cache/topics.ts";
import { rebuildingProblem } from "../queries.ts";
import { findMemberId, isRebuilding, readActivity, readSimilarSites } from "./queries.ts";

interface Discovery {
  costly: Sql;
  costlyShare: Share;
  catchUpWithIdentity(): Promise<void>;
}

export function discoveryRoutes({ costly: sql, costlyShare, catchUpWithIdentity }: Discovery): Route[] {
  function readInTurn<Result>({ client }: RequestMeta, read: () => Promise<Result>): Promise<Result> {
    return costlyShare(clientNetwork(client), async () => {
      if (await isRebuilding(sql)) throw rebuildingProblem();
      return read();
    });
  }

  return [
    route(api.getSiteActivity, async ({ query, meta }) => {
      const digests = parseSiteNames(query().site_url).map(nameDigestOf);
      return json({ items: await readInTurn(meta, () => readActivity(sql, digests)) });
    }),

    route(api.getSimilarSites, async ({ query, meta }) => {
      const { site_url, limit } = query();
      const siteUrl = parseSiteUrl(site_url);
      const read = () =>
        readInTurn(meta, async () => {
          const siteId = await findMemberId(sql, nameDigestOf(siteUrl));
          return siteId === undefined ? undefined : readSimilarSites(sql, siteId, limit);
        });
      // A site may have joined a moment ago.
      const items = (await read()) ?? (await catchUpWithIdentity().then(read));
      if (!items) throw new Problem(404, "site_unknown", `${siteUrl} is not a member. Check the address.`);
      return json({ items });
    }),
  ];
}
