import { sourceApi as api, type SourcePreview } from "../../../shared/contracts/sources.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { json, noContent } from "../../../shared/http/responses.ts";
import { createCap } from "../../../shared/service/async/cap.ts";
import type { Auth } from "../auth.ts";
import { describeImport, findImport } from "../imports/store.ts";
import { createListShare } from "../list-share.ts";
import { changeRules } from "./change-rules.ts";
import type { CheckSource } from "./check.ts";
import { connectSource } from "./connect.ts";
import type { FeedReader } from "./feed-reader.ts";
import { previewSourceImport } from "./import.ts";
import { toSourceInput, withChanges } from "./input.ts";
import { deleteSource, describeSource, findSource, listSources } from "./store.ts";

/** Each of these requests waits for somebody's server, and holds a feed in memory. */
const FETCHING_AT_ONCE = { total: 64, perParty: 10 };

export function sourceRoutes(sql: Sql, auth: Auth, reader: FeedReader, check: CheckSource): Route[] {
  const beginFetching = createCap(FETCHING_AT_ONCE, "Too many feeds are being fetched.");
  const listShare = createListShare("sources");

  function fetching<T>(siteId: string, work: () => Promise<T>): Promise<T> {
    const done = beginFetching(siteId);
    return work().finally(done);
  }

  return [
    route(api.createSource, async ({ request, body }) => {
      const keyDigest = keyDigestOf(request);
      const { site_id: siteId } = await auth.forWrite(keyDigest);
      const input = toSourceInput(await body());
      const { source, created } = await fetching(siteId, () =>
        connectSource(sql, reader, { siteId, keyDigest }, input),
      );
      return json(describeSource(source), created ? 201 : 200);
    }),

    route(api.previewSource, async ({ request, body }) => {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request));
      const input = toSourceInput(await awaitBody(body()));
      const { address, reading } = await fetching(site.site_id, () => reader.find(site.site_id, input));
      const preview: SourcePreview = { ...input, url: address, sample: reading.sample, skipped: reading.skipped };
      return json(preview);
    }),

    route(api.listSources, async ({ request }) => {
      const { site_id } = await auth.forRead(keyDigestOf(request));
      const sources = await listShare(site_id, () => listSources(sql, site_id));
      return json({ items: sources.map(describeSource), next_cursor: null });
    }),

    route(api.updateSource, async ({ request, id, body }) => {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request));
      const changes = await awaitBody(body());
      const source = await findSource(sql, site.site_id, id);
      const rules = withChanges(source, changes);
      return json(describeSource(await fetching(site.site_id, () => changeRules(sql, reader, source, rules))));
    }),

    route(api.deleteSource, async ({ request, id }) => {
      const { site_id } = await auth.forWrite(keyDigestOf(request));
      await deleteSource(sql, site_id, id);
      return noContent();
    }),

    route(api.checkSource, async ({ request, id }) => {
      const { site_id } = await auth.forWrite(keyDigestOf(request));
      const source = await findSource(sql, site_id, id);
      const added = await fetching(site_id, () => check(source));
      return json({ ...describeSource(await findSource(sql, site_id, id)), added });
    }),

    route(api.importSource, async ({ request, id }) => {
      const { site_id } = await auth.forWrite(keyDigestOf(request));
      const source = await findSource(sql, site_id, id);
      const importId = await fetching(site_id, () => previewSourceImport(sql, reader, source));
      return json(await describeImport(sql, await findImport(sql, site_id, importId)), 201);
    }),
  ];
}
