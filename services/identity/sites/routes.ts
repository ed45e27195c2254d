import { differences } from "../../../shared/contracts/fields.ts";
import { identityApi as api } from "../../../shared/contracts/identity.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { clientNetwork } from "../../../shared/http/client-address.ts";
import { json, noContent } from "../../../shared/http/responses.ts";
import { parseSiteNames, parseSiteUrl } from "../../../shared/links/site.ts";
import { queryWords } from "../../../shared/search/words.ts";
import { authenticate, spendWriteQuota, writeAsCaller } from "../auth.ts";
import type { Identity } from "../context.ts";
import { emitKeysChanged } from "../keys/store.ts";
import { listLanguages, listMembers, selectMembers } from "./directory.ts";
import { isLargeList } from "./large-lists.ts";
import { cleanProfile } from "./profile.ts";
import { deleteSite, emitProfile, requireMember, toProfile, updateSite } from "./store.ts";

export function siteRoutes(identity: Identity): Route[] {
  const { sql, publicUrl, costlyReads } = identity;
  return [
    route(api.getMe, async ({ request }) =>
      json(toProfile(await authenticate(identity, request, api.getMe.scope), publicUrl)),
    ),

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

    route(api.getSite, async ({ query }) =>
      json(toProfile(await requireMember(sql, parseSiteUrl(query().site_url)), publicUrl)),
    ),

    route(api.listSiteLanguages, async ({ query }) =>
      json({ items: await listLanguages(sql, parseSiteNames(query().site_url)) }),
    ),

    route(api.listSites, async ({ query, meta }) => {
      const { q = "", ...options } = query();
      // People paste a whole address, while a site's name has neither a scheme nor a final slash.
      const words = queryWords(q).map((word) => word.replace(/^https?:\/\/(?:www\.)?(.+?)\/?$/, "$1"));
      const asked = { words, ...options };
      const list = async () => {
        const { items, next_cursor } = await listMembers(sql, asked);
        return json({ items: items.map((site) => toProfile(site, publicUrl)), next_cursor });
      };
      const isCostly = words.length > 0 || (await isLargeList(sql, selectMembers(sql, asked)));
      return isCostly ? costlyReads(clientNetwork(meta.client), list) : list();
    }),
  ];
}
