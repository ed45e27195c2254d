import { type EventData, type EventType, INTERNAL_TYPES, type Source, toSequence } from "../contracts/events.ts";
import { onlyRow, type Queryable, type Sql, transaction } from "../database/connect.ts";
import type { Message } from "./bus.ts";

export const BATCH_EVENTS = 1000;

/** Well under the 1 MiB that a NATS message may hold. */
export const BATCH_BYTES = 800_000;
const ENVELOPE_BYTES = 250;

/** Call it in the transaction of the change. A later event about the same `entity` supersedes this one. */
export async function emit<Type extends EventType>(
  tx: Queryable,
  source: Source,
  type: Type,
  entity: string,
  data: EventData<Type>,
): Promise<void> {
  await tx`insert into ${tx(source)}.outbox (type, entity, data) values (${type}, ${entity}, ${JSON.stringify(data)})`;
}

interface LogBatch {
  messages: Message[];
  /** The sequence that the batch reaches. It lies past the last message where compaction has dropped events. */
  through: number;
  /** The position in the log that the batch reaches. */
  position: number;
  /** Whether numbered events follow it. */
  more: boolean;
}

interface LogRow {
  log_id: string;
  base: string;
  numbered: string;
  position: string | null;
  time: string;
  type: EventType;
  /** Null for an event that the reader is not to see. */
  data: string | null;
}

type Start = { sequence: number } | { position: number };

/**
 * The events after `start`: at least one if there are any, and more up to a limit on count and bytes.
 * With `currentPublic`, internal and superseded events are left out.
 */
export async function readLog(sql: Sql, source: Source, start: Start, currentPublic = false): Promise<LogBatch> {
  const log = sql(source);
  // A reader that starts from sequence 0 has no state to discard, so it skips the log.reset at position 0.
  const after =
    "position" in start || start.sequence === 0
      ? sql`${"position" in start ? start.position : 0}::bigint`
      : sql`${start.sequence} - log.base`;
  const shown = currentPublic
    ? sql`type <> all (${INTERNAL_TYPES}::text[]) and
          (select max(position) from ${log}.events later where later.entity = next.entity) = next.position`
    : sql`true`;
  const rows = await sql<LogRow[]>`
    select log.id as log_id, base, numbered, position, type, data,
           to_char(time at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as time
    from ${log}.log left join lateral (
      select position, time, type, case when ${shown} then data end as data
      from (
        select *, row_number() over so_far as number, sum(octet_length(data) + ${ENVELOPE_BYTES}) over so_far as bytes
        from ${log}.events where position > ${after}
        window so_far as (order by position rows unbounded preceding) order by position limit ${BATCH_EVENTS}
      ) next where number = 1 or bytes <= ${BATCH_BYTES}
    ) event on true where log.single order by position`;
  const { base, numbered } = onlyRow(rows);
  const position = Number(rows.at(-1)?.position ?? numbered);
  return {
    messages: rows.filter((row) => row.data !== null).map((row) => toMessage(source, row)),
    through: Number(base) + position,
    position,
    more: position < Number(numbered),
  };
}

function toMessage(source: Source, { log_id, base, position, time, type, data }: LogRow): Message {
  const id = `${source}-${log_id}-${position}`;
  const envelope = JSON.stringify({
    specversion: "1.0",
    id,
    source: `/reweb/${source}`,
    type,
    time,
    sequence: toSequence(Number(base) + Number(position)),
    datacontenttype: "application/json",
  });
  return { id, type, json: `${envelope.slice(0, -1)},"data":${data}}` };
}

/** The sequences before the first event and of the last, counting events that are still in the outbox. */
export async function logEnd(sql: Sql, source: Source): Promise<{ first: number; last: number }> {
  const { base, last } = onlyRow(
    await sql`select base, base + numbered + (select count(*) from ${sql(source)}.outbox) as last from ${sql(source)}.log`,
  );
  return { first: Number(base), last: Number(last) };
}

/**
 * After a restore: moves every sequence past any that the lost events can have had, and puts log.reset in front of
 * the log. Whoever replays from an earlier sequence meets the reset first, and then the whole state.
 */
export async function resetLog(sql: Sql, source: Source): Promise<Message> {
  const log = sql(source);
  await transaction(sql, async (tx) => {
    await tx`
      update ${log}.log
      set id = default, base = greatest(base + numbered + 1, (extract(epoch from now()) * 1e6)::bigint)`;
    await tx`
      insert into ${log}.events values (0, now(), ${`reweb.${source}.log.reset`}, 'log', '{}')
      on conflict (position) do update set time = excluded.time`;
  });
  return onlyRow((await readLog(sql, source, { position: -1 })).messages);
}

/**
 * Drops each event that was superseded more than `ageSeconds` ago. Returns true while there is more to do. An event
 * dated ahead by a wrong clock counts as old, or it would hold up all that follow it.
 */
export async function compactLog(sql: Sql, source: Source, ageSeconds: number): Promise<boolean> {
  const log = sql(source);
  const advanced = await sql`
    with next as (
      select position, entity, bool_and(
        time <= now() - make_interval(secs => ${ageSeconds}) or time > now() + interval '1 minute'
      ) over (order by position) as old
      from ${log}.events where position > (select compacted from ${log}.log) order by position limit ${BATCH_EVENTS}
    ), dropped as (
      delete from ${log}.events where position = any (array(
        select earlier.position from next, lateral (
          select position from ${log}.events where entity = next.entity and position < next.position offset 0
        ) earlier where old
      ))
    )
    update ${log}.log set compacted = (select max(position) from next where old) where exists (select from next where old)`;
  return advanced.count > 0;
}
