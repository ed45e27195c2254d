import { differences } from "../../../shared/contracts/fields.ts";
import { identityApi as api } from "../../../shared/contracts/identity.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { cursorAt, paged, positionOf } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { json, noContent } from "../../../shared/http/responses.ts";
import { parseSiteUrl } from "../../../shared/links/site.ts";
import { authenticate, spendWriteQuota, writeAsCaller } from "../auth.ts";
import type { Identity } from "../context.ts";
import { emitKeysChanged } from "../keys/store.ts";
import { cleanProfile } from "./profile.ts";
import { deleteSite, emitProfile, findSite, listSites, toProfile, updateSite } from "./store.ts";

export function siteRoutes(identity: Identity): Route[] {
  const { sql, publicUrl } = identity;
  return [
    route(api.getMe, async ({ request }) => json(toProfile(await authenticate(identity, request), publicUrl))),

    route(api.updateMe, async ({ request, body }) => {
      await spendWriteQuota(identity, request);
      const given = cleanProfile(await body());
      return writeAsCaller(identity, request, async (tx, site) => {
        const changes = differences(site, given);
        if (Object.keys(changes).length === 0) return json(toProfile(site, publicUrl));
        const profile = toProfile(await updateSite(tx, site, changes), publicUrl);
        await emitProfile(tx, "updated", profile);
        return json(profile);
      });
    }),

    route(api.deleteMe, ({ request }) =>
      writeAsCaller(identity, request, async (tx, site) => {
        await deleteSite(tx, site);
        await emitKeysChanged(tx, site.site_id);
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
