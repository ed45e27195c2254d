import { followApi as api, OPML_TYPE } from "../../../shared/contracts/follows.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { cursorAt, paged, positionOf } from "../../../shared/database/paging.ts";
import { decodeFile } from "../../../shared/html/decode.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { clientNetwork } from "../../../shared/http/client-address.ts";
import { readBytes } from "../../../shared/http/input.ts";
import { API_HEADERS, json, noContent } from "../../../shared/http/responses.ts";
import { parseSiteNames, parseSiteUrl, siteName } from "../../../shared/links/site.ts";
import { createShare } from "../../../shared/service/async/share.ts";
import { spendWriteQuota, writeAsCaller } from "../auth.ts";
import type { Identity } from "../context.ts";
import { isLargeList } from "../sites/large-lists.ts";
import { requireMember, resolveSite, type Site, siteIdNamed, toProfile } from "../sites/store.ts";
import { intendedSite } from "./addresses.ts";
import { matchMembers } from "./match.ts";
import { addressesInOpml } from "./read-opml.ts";
import { addFollow, countFollows, listFollows, removeFollows } from "./store.ts";
import { opmlOf } from "./write-opml.ts";

const OPML_UPLOAD = {
  bytes: LIMITS.opmlBytes,
  ms: 15_000,
  advice: "Export only your subscriptions, or split the file.",
};

export function followRoutes(identity: Identity): Route[] {
  const { sql, publicUrl, costlyReads } = identity;
  // Uploads have a share of their own, since a slow sender holds its place for as long as it takes.
  const uploads = createShare(4, "Other files are being matched.");
  const profilesOf = (sites: Site[]) => sites.map((site) => toProfile(site, publicUrl));

  async function listPage(
    client: string,
    side: "follows" | "followers",
    query: { site_url: string; cursor?: string; limit: number },
  ) {
    const { site_id } = await requireMember(sql, parseSiteUrl(query.site_url));
    const sites = () => listFollows(sql, side, site_id, positionOf(query.cursor), query.limit + 1);
    const list = async () => {
      const { items, next_cursor } = paged(await sites(), query.limit, (site) =>
        cursorAt(site.followed_at, site.site_id),
      );
      return json({ items: profilesOf(items), next_cursor });
    };
    return (await isLargeList(sql, sites())) ? costlyReads(clientNetwork(client), list) : list();
  }

  async function exportOpml(siteUrl: string): Promise<Response> {
    const { site_id, name } = await requireMember(sql, parseSiteUrl(siteUrl));
    const sites = await listFollows(sql, "follows", site_id, positionOf(undefined), LIMITS.follows);
    const headers = {
      ...API_HEADERS,
      "content-type": `${OPML_TYPE}; charset=utf-8`,
      "content-disposition": 'attachment; filename="reweb-follows.opml"',
    };
    return new Response(opmlOf(`Sites that ${name} follows`, profilesOf(sites)), { headers });
  }

  return [
    route(api.follow, async ({ request, body }) => {
      await spendWriteQuota(identity, request, "follows");
      const siteUrl = intendedSite((await body()).site_url, publicUrl);
      return writeAsCaller(identity, request, async (tx, { site_id }) => {
        // The lock keeps the site from leaving before this follow is there to be removed with it.
        await tx`select from identity.sites where site_id = ${siteIdNamed(tx, siteName(siteUrl))} for key share`;
        const followed = await requireMember(tx, siteUrl);
        if (followed.site_id === site_id) {
          throw new Problem(422, "own_site", "That is your own site. Your rewebs are in its feed already.");
        }
        const isNew = await addFollow(tx, { site_id, followed_id: followed.site_id });
        return json(toProfile(followed, publicUrl), isNew ? 201 : 200);
      });
    }),

    route(api.unfollow, async ({ request, query }) => {
      await spendWriteQuota(identity, request, "follows");
      const siteUrl = intendedSite(query().site_url, publicUrl);
      return writeAsCaller(identity, request, async (tx, { site_id }) => {
        const followed = await resolveSite(tx, siteUrl);
        if (followed) await removeFollows(tx, [{ site_id, followed_id: followed.site_id }]);
        return noContent();
      });
    }),

    route(api.listFollows, ({ query, meta }) => {
      const { format, ...asked } = query();
      if (format === "json") return listPage(meta.client, "follows", asked);
      return costlyReads(clientNetwork(meta.client), () => exportOpml(asked.site_url));
    }),

    route(api.listFollowers, ({ query, meta }) => listPage(meta.client, "followers", query())),

    route(api.getFollowCounts, async ({ query, meta }) => {
      const { site_url, follower } = query();
      const names = parseSiteNames(site_url);
      const count = () => countFollows(sql, names, follower && siteName(parseSiteUrl(follower)));
      const rows = await (names.length > 1 ? costlyReads(clientNetwork(meta.client), count) : count());
      return json({ items: rows.map(({ followed, ...counts }) => (follower ? { ...counts, followed } : counts)) });
    }),

    route(api.matchSites, ({ request, meta }) =>
      uploads(clientNetwork(meta.client), async () => {
        const text = decodeFile(await readBytes(request, OPML_UPLOAD), request.headers.get("content-type") ?? "");
        return json({ items: profilesOf(await matchMembers(sql, addressesInOpml(text), publicUrl)) });
      }),
    ),
  ];
}
