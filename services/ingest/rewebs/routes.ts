import { ingestApi as api } from "../../../shared/contracts/ingest.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { cursorAt, paged, positionOf } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { json, jsonText, noContent } from "../../../shared/http/responses.ts";
import type { Authors } from "../auth.ts";
import { toChanges, toDraft } from "./input.ts";
import { findRewebs } from "./search.ts";
import type { Writer } from "./writer.ts";

export function rewebRoutes(sql: Sql, authors: Authors, writer: Writer): Route[] {
  return [
    route(api.createReweb, async ({ request, body }) => {
      const { author, receive } = await authors.sender(keyDigestOf(request));
      const given = await receive(body());
      const draft = toDraft(given);
      const saved = await writer.save(author, draft, () => (given.if_absent ? {} : draft.fields));
      return jsonText(saved.json, saved.created ? 201 : 200);
    }),

    route(api.listRewebs, async ({ request, query }) => {
      const author = await authors.reader(keyDigestOf(request));
      const { limit, cursor, ...filter } = query();
      const rewebs = await findRewebs(sql, author, filter, positionOf(cursor), limit + 1);
      return json(paged(rewebs, limit, ({ at, id }) => cursorAt(at, id)));
    }),

    route(api.updateReweb, async ({ request, id, body }) => {
      const { author, receive } = await authors.sender(keyDigestOf(request));
      return json(await writer.update(author, id, toChanges(await receive(body()))));
    }),

    route(api.deleteReweb, async ({ request, id }) => {
      await writer.delete(await authors.writer(keyDigestOf(request)), id);
      return noContent();
    }),
  ];
}
