import { changed, within } from "../../../shared/contracts/fields.ts";
import { identityApi as api } from "../../../shared/contracts/identity.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { oneLine } from "../../../shared/contracts/text.ts";
import { cursorAt, paged, positionOf, UUID } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { json, noContent } from "../../../shared/http/responses.ts";
import { authenticate, spendWriteQuota, writeAsCaller } from "../auth.ts";
import type { Identity } from "../context.ts";
import { countKeys, emitKeysChanged, issueKey, type Key, listKeys, revokeKeys } from "./store.ts";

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
      const name = changed((await body()).name, (text) => within(MAX_NAME_LENGTH, "name", oneLine(text) || null));
      return writeAsCaller(identity, request, async (tx, { site_id }) => {
        const key = await issueKey(tx, site_id, name ?? null);
        await emitKeysChanged(tx, site_id);
        return json({ ...describeKey(key, request), api_key: key.api_key }, 201);
      });
    }),

    route(api.deleteKey, ({ request, id }) =>
      writeAsCaller(identity, request, async (tx, { site_id }) => {
        if (!UUID.test(id) || (await revokeKeys(tx, site_id, id)) === 0) {
          throw new Problem(404, "key_unknown", "You have no key with this id. GET /api/keys lists yours.");
        }
        if ((await countKeys(tx, site_id)) === 0) {
          throw new Problem(409, "last_key", "This is your only key. Make another before you revoke it.");
        }
        await emitKeysChanged(tx, site_id);
        return noContent();
      }),
    ),
  ];
}

function describeKey({ id, name, created_at, digest }: Key, request: Request) {
  return { id, name, created_at, current: digest === keyDigestOf(request) };
}
