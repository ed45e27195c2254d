import { onlyRow, type Queryable } from "../../../shared/database/connect.ts";

/** A query for the position in ingest's log up to which feed shows every event. It has no row while feed rebuilds. */
export function feedPosition(sql: Queryable) {
  return sql`
    select least(sequence - base, numbered) from ingest.projector_progress, ingest.log
    where service = 'feed' and not rebuilding`;
}

/** Whether a reweb's permalink shows its latest change, or its deletion. */
export async function feedShowsLatest(sql: Queryable, rewebId: string): Promise<boolean> {
  const { shows } = onlyRow(
    await sql`
      select not exists (select from ingest.outbox where entity = ${rewebId})
         and not exists (select from ingest.pending_events where reweb_id = ${rewebId})
         and (select coalesce(max(position), 0) from ingest.events where entity = ${rewebId}) <= (${feedPosition(sql)})
         as shows`,
  );
  return shows === true;
}
