import { type Permalink, permalinkApi } from "../../shared/contracts/permalinks.ts";
import { Problem } from "../../shared/contracts/problem.ts";
import type { Profile } from "../../shared/contracts/records.ts";
import { onlyRow, type Sql } from "../../shared/database/connect.ts";
import { UUID } from "../../shared/database/paging.ts";
import { type Route, route } from "../../shared/http/api.ts";
import { json } from "../../shared/http/responses.ts";
import { rebuildingProblem } from "./queries.ts";
import { permalinkOf } from "./render/addresses.ts";
import type { ItemContent } from "./render/model.ts";

interface PermalinkContext {
  sql: Sql;
  publicUrl: string;
  catchUpWithIdentity(): Promise<void>;
  catchUpWithIngest(): Promise<void>;
}

interface Found {
  rebuilding: boolean;
  deleted: boolean;
  content: string | null;
  author: Profile | null;
  count: number | null;
}

export function permalinkRoute({ sql, publicUrl, catchUpWithIdentity, catchUpWithIngest }: PermalinkContext): Route {
  return route(permalinkApi.getPermalink, async (call) => {
    const id = call.id.toLowerCase();
    if (!UUID.test(id)) throw unknownReweb();
    let found = await findReweb(sql, id);
    // The reweb, or its site, may be too new to have been projected.
    if (!found.content) found = await catchUpWithIngest().then(() => findReweb(sql, id));
    if (found.content && !found.author) found = await catchUpWithIdentity().then(() => findReweb(sql, id));
    const { deleted, content, author, count } = found;
    if (!content && !deleted) throw unknownReweb();
    if (!content || !author) throw new Problem(410, "reweb_gone", "This reweb has been deleted.");

    const reweb: ItemContent = JSON.parse(content);
    const { url, page_id, title, note, note_html, tags, via, enclosure, at } = reweb;
    const { summary = null, page_url = null, post_url = null, via_url = null } = reweb;
    return json({
      ...{ id, url, page_id, title, note, note_html, tags, via, enclosure, at, summary, page_url, post_url, via_url },
      ...{ permalink: permalinkOf(publicUrl, id), count: count ?? 1, author },
    } satisfies Permalink);
  });
}

function unknownReweb(): Problem {
  return new Problem(404, "reweb_unknown", "There is no reweb with this id. Check the address.");
}

async function findReweb(sql: Sql, id: string): Promise<Found> {
  const found = onlyRow(
    await sql<Found[]>`
      select rebuilding, exists (select from feed.deleted_items where id = ${id}) as deleted, content,
             (select profile from feed.sites where site_id = item.site_id) as author,
             (select feed.site_count(count, repeats) from feed.pages where page_id = item.page_id) as count
      from (select bool_or(rebuilding) as rebuilding from feed.checkpoints where source <> 'stats') projection
        left join feed.items item on item.id = ${id}`,
  );
  if (found.rebuilding) throw rebuildingProblem();
  return found;
}
