import { changed, differences, within } from "../../shared/contracts/fields.ts";
import { identityApi as api } from "../../shared/contracts/identity.ts";
import { Problem } from "../../shared/contracts/problem.ts";
import { oneLine } from "../../shared/contracts/text.ts";
import { type Transaction, transaction } from "../../shared/database/connect.ts";
import { cursorAt, paged, positionOf, UUID } from "../../shared/database/paging.ts";
import { type Route, route } from "../../shared/http/api.ts";
import { banned, keyDigestOf } from "../../shared/http/api-keys.ts";
import { json, noContent } from "../../shared/http/responses.ts";
import { parseSiteUrl } from "../../shared/links/site.ts";
import { type Joining, register, verify } from "./joining/join.ts";
import {
  countKeys,
  emitKeysChanged,
  issueKey,
  type Key,
  listKeys,
  lockSiteOfKey,
  revokeKeys,
  siteOfKey,
} from "./keys/store.ts";
import { cleanProfile } from "./sites/profile.ts";
import { announceProfile, deleteSite, findSite, listSites, type Site, toProfile, updateSite } from "./sites/store.ts";

const KEY_NAME_LENGTH = 200;

export function identityRoutes(joining: Joining, onCommit: () => void): Route[] {
  const { sql, spend, publicUrl } = joining;
  const caller = (request: Request) => siteOfKey(sql, keyDigestOf(request));

  async function write<T>(request: Request, work: (tx: Transaction, site: Site) => Promise<T>): Promise<T> {
    const result = await transaction(sql, async (tx) => {
      const site = await lockSiteOfKey(tx, keyDigestOf(request));
      if (site.banned) throw banned();
      return work(tx, site);
    });
    onCommit();
    return result;
  }

  /** Revoking a key and leaving are never rationed, so that a thief cannot use up the owner's chance to. */
  async function ration(request: Request): Promise<void> {
    await spend(sql, "writes", (await caller(request)).site_id);
  }

  return [
    route(api.register, async (call) => json(await register(joining, (await call.body()).site_url), 201)),

    route(api.verify, async (call) => {
      const verification = await verify(joining, (await call.body()).claim);
      onCommit();
      return json(verification);
    }),

    route(api.getMe, async ({ request }) => json(toProfile(await caller(request), publicUrl))),

    route(api.updateMe, async ({ request, body }) => {
      await ration(request);
      const given = cleanProfile(await body());
      return write(request, async (tx, site) => {
        const changes = differences(site, given);
        if (Object.keys(changes).length === 0) return json(toProfile(site, publicUrl));
        const profile = toProfile(await updateSite(tx, site, changes), publicUrl);
        await announceProfile(tx, "updated", profile);
        return json(profile);
      });
    }),

    route(api.deleteMe, ({ request }) =>
      write(request, async (tx, site) => {
        await deleteSite(tx, site);
        await emitKeysChanged(tx, site.site_id);
        return noContent();
      }),
    ),

    route(api.listKeys, async ({ request, query }) => {
      const { site_id } = await caller(request);
      const { limit, cursor } = query();
      const keys = await listKeys(sql, site_id, positionOf(cursor), limit + 1);
      const { items, next_cursor } = paged(keys, limit, (key) => cursorAt(key.created_at, key.id));
      return json({ items: items.map((key) => describeKey(key, request)), next_cursor });
    }),

    route(api.createKey, async ({ request, body }) => {
      await ration(request);
      const name = changed((await body()).name, (text) => within(KEY_NAME_LENGTH, "name", oneLine(text) || null));
      return write(request, async (tx, { site_id }) => {
        const key = await issueKey(tx, site_id, name ?? null);
        await emitKeysChanged(tx, site_id);
        return json({ ...describeKey(key, request), api_key: key.api_key }, 201);
      });
    }),

    route(api.deleteKey, ({ request, id }) =>
      write(request, async (tx, { site_id }) => {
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

    route(api.getSite, async ({ query }) => {
      const siteUrl = parseSiteUrl(query().site_url);
      const site = await findSite(sql, siteUrl);
      if (!site || site.banned)
        throw new Problem(404, "site_unknown", `${siteUrl} is not a member. Check the address.`);
      return json(toProfile(site, publicUrl));
    }),

    route(api.listSites, async ({ query }) => {
      const { limit, cursor } = query();
      const sites = await listSites(sql, positionOf(cursor), limit + 1);
      const { items, next_cursor } = paged(sites, limit, (site) => cursorAt(site.joined_at, site.site_id));
      return json({ items: items.map((site) => toProfile(site, publicUrl)), next_cursor });
    }),
  ];
}

function describeKey({ id, name, created_at, digest }: Key, request: Request) {
  return { id, name, created_at, current: digest === keyDigestOf(request) };
}
