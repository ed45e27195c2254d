import { ingestApi as api } from "../../../shared/contracts/ingest.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { cursorAt, paged, positionOf } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { json, jsonText, noContent } from "../../../shared/http/responses.ts";
import { LONG_LINK } from "../../../shared/links/link.ts";
import type { Auth } from "../auth.ts";
import { createListShare } from "../list-share.ts";
import { markBlocked } from "../moderation/blocked.ts";
import type { CostlyRead } from "./costly-reads.ts";
import { toChanges, toRewebInput } from "./input.ts";
import { findRewebs, searchRewebs } from "./search.ts";
import type { Writer } from "./writer.ts";

export function rewebRoutes(sql: Sql, auth: Auth, writer: Writer, costlyRead: CostlyRead): Route[] {
  const listShare = createListShare("rewebs");

  return [
    route(api.createReweb, async ({ request, body }) => {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request), api.createReweb.scope);
      const given = await awaitBody(body());
      const input = toRewebInput(given);
      const saved = await writer.save(site, input, () => (given.if_absent ? {} : input.fields));
      return jsonText(saved.json, saved.created ? 201 : 200);
    }),

    route(api.listRewebs, async ({ request, query }) => {
      const site = await auth.forRead(keyDigestOf(request), api.listRewebs.scope);
      const { limit, cursor, ...filter } = query();
      const position = positionOf(cursor);
      if (filter.q || filter.tag !== undefined) {
        const found = await costlyRead(site.site_id, (costly) => searchRewebs(costly, site, filter, position, limit));
        return json({ ...found, items: await markBlocked(sql, found.items) });
      }
      const list = async () => {
        const rewebs = await markBlocked(sql, await findRewebs(sql, site, filter, position, limit + 1));
        return json(paged(rewebs, limit, ({ at, id }) => cursorAt(at, id)));
      };
      return filter.url === undefined || filter.url.length > LONG_LINK ? listShare(site.site_id, list) : list();
    }),

    route(api.updateReweb, async ({ request, id, body }) => {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request), api.updateReweb.scope);
      const updated = await writer.update(site, id, toChanges(await awaitBody(body())));
      const [marked] = await markBlocked(sql, [updated]);
      return json(marked);
    }),

    route(api.deleteReweb, async ({ request, id }) => {
      await writer.delete(await auth.forWrite(keyDigestOf(request), api.deleteReweb.scope), id);
      return noContent();
    }),
  ];
}
