// A site can have several rewebs of one page, and counts once. Stats and feed keep the surplus in pages.repeats.
import type { Fragment } from "postgres";
import { planByIndex, type Queryable, type Sql, type Transaction, transaction } from "../database/connect.ts";
import { type Loop, startLoop } from "../service/async/loop.ts";
import type { Log } from "../service/log.ts";

type Counter = "stats" | "feed";

interface Share {
  /** The page's id, in hex. */
  page: string;
  site_url: string;
}

export const REPEAT_MIGRATIONS = [new URL("migrations/repeats_001.sql", import.meta.url)];

const RECOUNT_BATCH = 200;

/** Says that this transaction keeps `repeats` right, so its pages need no recount. Call it before changing items. */
export async function beginCountingRepeats(tx: Transaction): Promise<void> {
  await tx`select set_config('reweb.counts_repeats', 'on', true)`.execute();
}

/** A condition on two rows: same page, same site. The second test is written so that only the hash's index can serve. */
function isSameShare(sql: Queryable, service: Counter, first: string, second: string): Fragment {
  const share = (row: string) => sql`(${sql(row)}.page_id, ${sql(row)}.site_url)`;
  return sql`${sql(service)}.share_hash${share(first)} = ${sql(service)}.share_hash${share(second)}
    and ${share(first)} is not distinct from ${share(second)}`;
}

/** A condition on the row called `items`: its site has no later reweb of the page. */
export function isSitesLatest(sql: Queryable, service: Counter): Fragment {
  return sql`not exists (
    select from ${sql(service)}.items later
    where ${isSameShare(sql, service, "later", "items")} and (later.at, later.id) > (items.at, items.id)
    offset 0
  )`;
}

/** Call it once the items and their pages are written. It reads only as many of a site's items as the batch added. */
export async function adjustRepeats(
  tx: Transaction,
  service: Counter,
  removed: Share[],
  added: Share[],
): Promise<void> {
  const shares = [...removed, ...added];
  if (shares.length === 0) return;
  await tx`
    update ${tx(service)}.pages set repeats = coalesce(repeats, 0) + changed.difference
    from (
      select page_id, sum(greatest(now_has - 1, 0) - greatest(now_has - gained - 1, 0)) as difference
      from (
        select decode(page, 'hex') as page_id, site_url, sum(case when n > ${removed.length} then 1 else -1 end) as gained
        from unnest(${shares.map(({ page }) => page)}::text[], ${shares.map(({ site_url }) => site_url)}::text[])
          with ordinality as given (page, site_url, n)
        group by page, site_url
      ) share, lateral (
        select count(*) as now_has from (
          select from ${tx(service)}.items where ${isSameShare(tx, service, "items", "share")}
          limit greatest(gained, 0) + 1
        ) enough
      ) site
      where gained <> 0 group by page_id
    ) changed where pages.page_id = changed.page_id and changed.difference <> 0`;
}

/**
 * Recounts the pages that the previous release's projector has changed. `mend` then gets their ids in hex, and those
 * of the ones that have or had repeats.
 */
export function startRecounting(
  sql: Sql,
  service: Counter,
  log: Log,
  mend: (tx: Transaction, pages: { all: string[]; repeated: string[] }) => Promise<void>,
): Loop {
  async function recountBatch(tx: Transaction): Promise<boolean> {
    // The projector holds this row while it applies a batch.
    await Promise.all([planByIndex(tx), tx`select from ${tx(service)}.checkpoints where source = 'ingest' for update`]);
    const pages = await tx<{ page: string; repeated: boolean }[]>`
      with taken as (
        delete from ${tx(service)}.pages_to_recount
        where page_id = any (array(select page_id from ${tx(service)}.pages_to_recount order by 1 limit ${RECOUNT_BATCH}))
        returning page_id, (
          select count(*) - count(distinct site_url) from ${tx(service)}.items where page_id = pages_to_recount.page_id
        ) as found
      ), updated as (
        update ${tx(service)}.pages set repeats = found from taken
        where pages.page_id = taken.page_id and (found > 0 or repeats <> 0) returning pages.page_id
      )
      select encode(page_id, 'hex') as page, page_id in (table updated) as repeated from taken`;
    const repeated = pages.filter((each) => each.repeated).map(({ page }) => page);
    await mend(tx, { all: pages.map(({ page }) => page), repeated });
    return true;
  }

  return startLoop({ name: "Recounting pages", log, everyMs: 1000 }, async () => {
    const waiting = await sql`select from ${sql(service)}.pages_to_recount limit 1`;
    return waiting.length > 0 && transaction(sql, recountBatch);
  });
}
