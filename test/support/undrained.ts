import type { Source } from "../../shared/contracts/events.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { KEY_VERSION } from "../../shared/links/versions.ts";

/** The sources with an event that is yet to be made, published, or applied by a projection. */
export async function undrained(sql: Sql): Promise<string[]> {
  const end = (source: Source) => sql`
    select ${source}::text as source, base + numbered as sequence,
           published = numbered and not exists (select from ${sql(source)}.outbox) as sent
    from ${sql(source)}.log`;
  const behind = await sql`
    select source from (${end("identity")} union all ${end("ingest")} union all ${end("stats")}) log join (
      select * from ingest.checkpoints union all select * from feed.checkpoints union all select * from stats.checkpoints
    ) checkpoint using (source)
    where rebuilding or not sent or checkpoint.sequence <> log.sequence
    union all select 'follows' from feed.checkpoints, identity.log
      where source = 'follows' and (rebuilding or sequence <> base + numbered)
    union all select 'trending' from stats.windows where stale
    union all select 'rekeying' where exists (select from ingest.rewebs where coalesce(key_version, 1) < ${KEY_VERSION})
    union all select 'revoting' from stats.revoting where rules is null or after_page is not null
    union all select 'recounting' where exists (table stats.pages_to_recount union all table feed.pages_to_recount)
    union all select 'bulk work' where exists (select from ingest.pending_events)
      or exists (select from ingest.jobs where kind in ('site-change', 'block-change', 'page-fill'))
      or exists (select from ingest.imports where draining)`;
  return behind.map(({ source }) => source);
}
