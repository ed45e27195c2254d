import { within } from "../../../shared/contracts/fields.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { tagApi as api } from "../../../shared/contracts/tags.ts";
import { oneLine } from "../../../shared/contracts/text.ts";
import type { Spend } from "../../../shared/database/quotas.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { json } from "../../../shared/http/responses.ts";
import type { Auth } from "../auth.ts";
import type { Bulk } from "../bulk/bulk.ts";
import type { CostlyRead } from "../rewebs/costly-reads.ts";
import { countTagged, countTags, renameTag } from "./store.ts";

/** A renaming spends at most this much of its quota, so that a site of any size can make one. */
const MOST_REWEBS_SPENT = 100_000;

export function tagRoutes(auth: Auth, costlyRead: CostlyRead, bulk: Bulk, spend: Spend): Route[] {
  return [
    route(api.listTags, async ({ request, query }) => {
      const { site_id } = await auth.forRead(keyDigestOf(request), api.listTags.scope);
      const { limit } = query();
      return json({ items: await costlyRead(site_id, (sql) => countTags(sql, site_id, limit)) });
    }),

    route(api.renameTag, async ({ request, body }) => {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request));
      const given = await awaitBody(body());
      const from = checkedTag(given.from, "Give the tag to rename as from.");
      const to = given.to === null ? null : checkedTag(given.to, "Give the new name as to, or null to remove the tag.");
      const changed = await bulk.changeSite(site.site_id, async (tx) => {
        await spend(tx, "retaggedRewebs", site.site_id, await countTagged(tx, site.site_id, from, MOST_REWEBS_SPENT));
        return renameTag(tx, site.site_id, from, to);
      });
      return json({ changed });
    }),
  ];
}

function checkedTag(given: string, advice: string): string {
  const tag = oneLine(given);
  if (tag === "") throw new Problem(422, "tag_empty", `A tag cannot be empty. ${advice}`);
  return within(LIMITS.tag, "tag", tag);
}
