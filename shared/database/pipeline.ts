import type { Sql } from "./connect.ts";

/** Runs one short statement. */
export type Pipeline = <Result>(statement: (sql: Sql) => Promise<Result>) => Promise<Result>;

const PATIENCE_MS = 50;

/**
 * Sends statements one behind the other on a single connection, which costs both ends less than waking a backend for
 * each. While that connection is held up, by a slow disk or a lock, they go to the pool.
 */
export function createPipeline(connection: Sql, pool: Sql): Pipeline {
  // One connection answers in order, so the first of these is the oldest.
  const sentAt: number[] = [];
  return async (statement) => {
    const now = performance.now();
    if (now - (sentAt[0] ?? now) > PATIENCE_MS) return statement(pool);
    sentAt.push(now);
    try {
      return await statement(connection);
    } finally {
      sentAt.shift();
    }
  };
}
