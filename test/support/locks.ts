import { expect } from "vitest";
import { type Sql, transaction } from "../../shared/database/connect.ts";
import type { DataService } from "../../shared/service/names.ts";
import { eventually } from "./eventually.ts";

/**
 * The tables that `read` holds while it waits for a rebuild that has just begun. The rebuild would deadlock on any that
 * it empties. It tries again on both of the pool's connections, since a prepared statement is locked by other rules.
 */
export async function heldBehindRebuild(sql: Sql, service: DataService, read: () => Promise<unknown>) {
  const held = new Set<string>();
  for (let tries = 0; tries < 4; tries++) {
    let reading: Promise<unknown> | undefined;
    await transaction(sql, async (tx) => {
      await tx`lock table ${tx(service)}.checkpoints`;
      reading = read();
      const waiting = tx`
        select pid from pg_locks where not granted and relation = ${`${service}.checkpoints`}::regclass
          and database = (select oid from pg_database where datname = current_database())`;
      await eventually(async () => expect(await tx`${waiting}`).toHaveLength(1));
      const locks = await tx`
        select relation::regclass::text as name from pg_locks where granted and relation is not null and pid in (${waiting})`;
      for (const { name } of locks) held.add(name);
    });
    await reading;
  }
  return [...held].sort();
}
