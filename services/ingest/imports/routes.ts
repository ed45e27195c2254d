import { importApi as api, type ImportSelection } from "../../../shared/contracts/imports.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { positionOf } from "../../../shared/database/paging.ts";
import type { Spend } from "../../../shared/database/quotas.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { readBytes } from "../../../shared/http/input.ts";
import { json, noContent } from "../../../shared/http/responses.ts";
import type { VotingRules } from "../../../shared/links/voters.ts";
import { createShare } from "../../../shared/service/async/share.ts";
import type { Auth } from "../auth.ts";
import type { Bulk } from "../bulk/bulk.ts";
import { createTurns } from "../bulk/turns.ts";
import { listEntries } from "./entries.ts";
import { createPreview } from "./preview.ts";
import { publishImport, undoImport } from "./publish.ts";
import { readImport } from "./read/read.ts";
import { alreadyPublished, describeImport, discardPreview, findImport, listImports } from "./store.ts";

const UPLOAD = {
  bytes: LIMITS.importBytes,
  ms: 120_000,
  // An upload holds one of the few turns, so it must keep moving.
  leastBytesPerSecond: 16 * 1024,
  advice: "Split the file, and import each part.",
};

/** Each preview holds a file in memory. */
const PREVIEWS_AT_ONCE = 3;
/** Listing entries parses up to a few megabytes of a preview. */
const LISTINGS_AT_ONCE = 2;

export function importRoutes(sql: Sql, auth: Auth, spend: Spend, bulk: Bulk, voting: VotingRules): Route[] {
  const previewTurn = createTurns(PREVIEWS_AT_ONCE);
  // Describing one import can mean megabytes of notes.
  const readShare = createShare(2, "Too many imports are being read.", { maxWaitMs: 3000 });
  const listingTurn = createTurns(LISTINGS_AT_ONCE);
  const publishing = new Map<string, Promise<void>>();

  async function importResponse(siteId: string, id: string, status = 200): Promise<Response> {
    return json(await describeImport(sql, await findImport(sql, siteId, id)), status);
  }

  /** A repeated request waits for the publishing that is under way, however long that takes. */
  function publishOnce(siteId: string, id: string, selection: ImportSelection): Promise<void> {
    const published =
      publishing.get(id) ?? publishImport(bulk, spend, siteId, id, selection).finally(() => publishing.delete(id));
    publishing.set(id, published);
    return published;
  }

  return [
    route(api.previewImport, async ({ request, query }) => {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request));
      const { site_id } = site;
      const { name = "", ...options } = query();
      const id = await previewTurn(site_id, async () => {
        const file = await awaitBody(readBytes(request, UPLOAD));
        return createPreview(sql, site_id, name, (onEntries) => readImport(file, onEntries, { ...options, voting }));
      });
      return importResponse(site_id, id, 201);
    }),

    route(api.listImports, async ({ request, query }) => {
      const { site_id } = await auth.forRead(keyDigestOf(request));
      const { cursor, limit } = query();
      return readShare(site_id, async () => json(await listImports(sql, site_id, positionOf(cursor), limit)));
    }),

    route(api.getImport, async ({ request, id }) => {
      const { site_id } = await auth.forRead(keyDigestOf(request));
      return readShare(site_id, () => importResponse(site_id, id));
    }),

    route(api.listImportEntries, async ({ request, param, query }) => {
      const { site_id } = await auth.forRead(keyDigestOf(request));
      const preview = await findImport(sql, site_id, param("id"));
      return json(await listingTurn(site_id, () => listEntries(sql, preview, query())));
    }),

    route(api.publishImport, async ({ request, param, body }) => {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request));
      const { id, published_at } = await findImport(sql, site.site_id, param("id"));
      if (!published_at) await publishOnce(site.site_id, id, await awaitBody(body()));
      return importResponse(site.site_id, id);
    }),

    route(api.deleteImport, async ({ request, param, query }) => {
      const { site_id } = await auth.forWrite(keyDigestOf(request));
      const { only } = query();
      const { id } = await findImport(sql, site_id, param("id"));
      if (await discardPreview(sql, site_id, id)) return noContent();
      if (only === "preview") throw alreadyPublished();
      await undoImport(bulk, site_id, id);
      return noContent();
    }),
  ];
}
