import type { Sql } from "./connect.ts";

/** Runs one short statement. */
export type Pipeline = <Result>(statement: (sql: Sql) => Promise<Result>) => Promise<Result>;

const MAX_WAIT_MS = 50;

/**
 * Sends statements on one connection without waiting for earlier answers, which saves waking a Postgres backend for
 * each. With the pool alone, uncached site feeds are 20% slower. While a lock or a slow disk holds the connection up,
 * new statements go to the pool.
 */
export function createPipeline(connection: Sql, pool: Sql): Pipeline {
  // When each unanswered statement was sent, oldest first. A connection answers in order.
  const sentAt: number[] = [];
  return async (statement) => {
    const now = performance.now();
    if (now - (sentAt[0] ?? now) > MAX_WAIT_MS) return statement(pool);
    sentAt.push(now);
    try {
      return await statement(connection);
    } finally {
      sentAt.shift();
    }
  };
}
