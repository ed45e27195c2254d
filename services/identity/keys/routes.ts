import { changed, within } from "../../../shared/contracts/fields.ts";
import { keyApi as api } from "../../../shared/contracts/keys.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { oneLine } from "../../../shared/contracts/text.ts";
import { cursorAt, paged, positionOf, UUID } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf, scopeOf } from "../../../shared/http/api-keys.ts";
import { json, noContent } from "../../../shared/http/responses.ts";
import { authenticate, spendWriteQuota, writeAsCaller } from "../auth.ts";
import type { Identity } from "../context.ts";
import { createPairing, redeemPairing, requirePairing } from "./pairings.ts";
import { emitKeysChanged, hasFullKey, issueKey, type Key, listKeys, revokeKeys } from "./store.ts";

const MAX_NAME_LENGTH = 200;

export function keyRoutes(identity: Identity): Route[] {
  return [
    route(api.listKeys, async ({ request, query }) => {
      const { site_id } = await authenticate(identity, request);
      const { limit, cursor } = query();
      const keys = await listKeys(identity.sql, site_id, positionOf(cursor), limit + 1);
      const { items, next_cursor } = paged(keys, limit, (key) => cursorAt(key.created_at, key.id));
      return json({ items: items.map((key) => describeKey(key, request)), next_cursor });
    }),

    route(api.createKey, async ({ request, body }) => {
      await spendWriteQuota(identity, request);
      const given = await body();
      const name = cleanName(given.name);
      return writeAsCaller(identity, request, async (tx, { site_id }) => {
        const key = await issueKey(tx, site_id, name, given.scope ?? "full");
        await emitKeysChanged(tx, site_id);
        return json({ ...describeKey(key, request), api_key: key.api_key }, 201);
      });
    }),

    route(api.deleteKey, ({ request, id }) =>
      writeAsCaller(identity, request, async (tx, { site_id }) => {
        if (!UUID.test(id) || (await revokeKeys(tx, site_id, id)) === 0) {
          throw new Problem(404, "key_unknown", "You have no key with this id. GET /api/keys lists yours.");
        }
        if (!(await hasFullKey(tx, site_id))) {
          throw new Problem(409, "last_key", "This is your only full key. Make another before you revoke it.");
        }
        await emitKeysChanged(tx, site_id);
        return noContent();
      }),
    ),

    route(api.createPairing, async ({ request, body }) => {
      await spendWriteQuota(identity, request);
      const given = await body();
      const wanted = { madeBy: keyDigestOf(request), name: cleanName(given.name), scope: given.scope ?? "share" };
      const { code, expires_at } = await writeAsCaller(identity, request, (tx, { site_id }) =>
        createPairing(tx, { siteId: site_id, ...wanted }),
      );
      return json({ code, url: `${identity.publicUrl}/pair?code=${code}`, expires_at }, 201);
    }),

    route(api.previewPairing, async ({ body }) => {
      const { site_url, name, scope, expires_at } = await requirePairing(identity.sql, (await body()).code);
      return json({ site_url, name, scope, expires_at });
    }),

    route(api.redeemPairing, async ({ body }) => {
      const redemption = await redeemPairing(identity.sql, (await body()).code);
      identity.wakeRelay();
      return json(redemption, 201);
    }),
  ];
}

function cleanName(given: string | null | undefined): string | null {
  return changed(given, (text) => within(MAX_NAME_LENGTH, "name", oneLine(text) || null)) ?? null;
}

function describeKey({ id, name, created_at, digest }: Key, request: Request) {
  return { id, name, scope: scopeOf(digest), created_at, current: digest === keyDigestOf(request) };
}
