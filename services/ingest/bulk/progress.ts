import { onlyRow, type Sql } from "../../../shared/database/connect.ts";
import type { Progress } from "../../../shared/events/progress.ts";

/** A working projector reports at least once a second. */
const SILENT_SECONDS = 5;

/** The sequence of ingest's newest event, counting those in the outbox. */
const newestSequence = (sql: Sql) =>
  sql`(select base + numbered + (select count(*) from ingest.outbox) from ingest.log)`;

export async function lastSequence(sql: Sql): Promise<number> {
  return Number(onlyRow(await sql`select ${newestSequence(sql)} as sequence`).sequence);
}

export async function recordProgress(sql: Sql, { service, sequence, rebuilding }: Progress): Promise<void> {
  // A report that a crash loses is soon repeated, so the commit need not wait for the disk.
  await sql`
    update ingest.projector_progress set sequence = ${sequence}, rebuilding = ${rebuilding}, reported_at = now()
    where service = ${service} and set_config('synchronous_commit', 'off', true) is not null`;
}

/**
 * Whether the projectors have applied the events up to `sequence`. One that is down or rebuilding holds nothing back,
 * unless all are down: then events would only pile up in front of other members' writes.
 */
export async function projectorsReached(sql: Sql, sequence: number): Promise<boolean> {
  const { reached } = onlyRow(
    await sql`
      select coalesce(bool_and(rebuilding or sequence >= ${sequence}), false) as reached from ingest.projector_progress
      where abs(extract(epoch from now() - reported_at)) < ${SILENT_SECONDS}`,
  );
  return reached;
}

/** Ends the `draining` of each import whose events every projector has applied. Returns whether any is left. */
export async function markDrainedImports(sql: Sql): Promise<boolean> {
  const imports = await sql`
    update ingest.imports
    set last_sequence = coalesce(last_sequence, ${newestSequence(sql)}),
        draining = last_sequence is null
                   or exists (select from ingest.projector_progress where rebuilding or sequence < last_sequence)
    where id = any (array(
      select id from ingest.imports
      where draining and not exists (select from ingest.pending_events where lane = imports.site_id)
      for no key update skip locked
    ))
    returning draining`;
  return imports.some(({ draining }) => draining);
}
