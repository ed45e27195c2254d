import type { RewebEvent, Source } from "../contracts/events.ts";
import { onlyRow, planByIndex, type Queryable, type Sql, type Transaction, transaction } from "../database/connect.ts";
import type { DataService } from "../service/names.ts";

type Commit = (tx: Transaction) => Promise<void>;

/** What one service keeps of one source's events. It must take any valid event, since none is ever skipped. */
export interface Projection {
  service: DataService;
  source: Source;
  /** Names the checkpoint of a second projection of one source. The first one's has the source's name. */
  checkpoint?: string;
  /** Does the costly work outside the transaction, and returns what to do inside it. */
  prepare(events: RewebEvent[]): Commit | Promise<Commit>;
  /** Discards everything that came from the source. */
  clear: Commit;
  /** Runs in the transaction that completes a rebuild. */
  rebuilt?: Commit;
}

export interface Prepared {
  events: RewebEvent[];
  commit: Commit;
}

export async function prepared(projection: Projection, events: RewebEvent[]): Promise<Prepared> {
  return { events, commit: await projection.prepare(events) };
}

export interface Checkpoint {
  sequence: number;
  generation: number;
  rebuilding: boolean;
}

export async function readCheckpoint(
  sql: Queryable,
  { service, source, checkpoint = source }: Projection,
): Promise<Checkpoint> {
  const row = onlyRow(await sql`select * from ${sql(service)}.checkpoints where source = ${checkpoint}`);
  return { sequence: Number(row.sequence), generation: row.generation, rebuilding: row.rebuilding };
}

const DEADLOCK = "40P01";

/**
 * Emptying a projection locks several tables, and would deadlock with a reader that locks them in another order. Every
 * request reads the checkpoints first, so this lock stops it before it holds any of those tables.
 */
async function blockReaders(tx: Transaction, service: DataService): Promise<void> {
  await tx`lock table ${tx(service)}.checkpoints`;
}

/** Commits a batch with its checkpoint. False, with nothing done, if another projector or a rebuild came first. */
export function advance(
  sql: Sql,
  { service, source, checkpoint = source }: Projection,
  from: Checkpoint,
  to: Checkpoint,
  commit: Commit,
): Promise<boolean> {
  return transaction(sql, async (tx) => {
    if (to.generation !== from.generation) await blockReaders(tx, service);
    const [, moved] = await Promise.all([
      planByIndex(tx),
      tx`
      update ${tx(service)}.checkpoints
      set sequence = ${to.sequence}, generation = ${to.generation}, rebuilding = ${to.rebuilding}
      where source = ${checkpoint} and sequence = ${from.sequence} and generation = ${from.generation}`,
    ]);
    if (moved.count > 0) await commit(tx);
    return moved.count > 0;
  });
}

/** Empties a projection. The running service then catches up from zero, and says 503 until it is whole. */
export async function beginRebuild(sql: Sql, projection: Projection, tries = 5): Promise<void> {
  const { service, source, checkpoint = source, clear } = projection;
  try {
    await transaction(sql, async (tx) => {
      await blockReaders(tx, service);
      await tx`
        update ${tx(service)}.checkpoints set sequence = 0, generation = generation + 1, rebuilding = true
        where source = ${checkpoint}`;
      await clear(tx);
    });
  } catch (error) {
    // A background task does not read the checkpoints first, so it can still deadlock with this.
    if (tries <= 1 || (error as { code?: string }).code !== DEADLOCK) throw error;
    await beginRebuild(sql, projection, tries - 1);
  }
}
