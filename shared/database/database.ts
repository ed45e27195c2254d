import { withTimeout } from "../service/async/timeout.ts";
import { type Sample, trackPool } from "../service/metrics.ts";
import type { DataService } from "../service/names.ts";
import { required, type Settings } from "../service/settings.ts";
import { connect, type Sql } from "./connect.ts";
import { isMigrated, type Schema } from "./migrate.ts";
import { createPipeline, type Pipeline } from "./pipeline.ts";

export interface Database {
  service: DataService;
  url: string;
  /** For requests: a query that waits or runs too long fails, and the request gets a 503. */
  sql: Sql;
  /** For a service's most frequent short read. With `pipelining` it gets one of the pool's connections to itself. */
  pipeline: Pipeline;
  /** For costly reads, such as merged feeds, so that they never hold a connection that another request needs. */
  costly: Sql;
  /** For events and upkeep, which take as long as they need and must not crowd requests out. */
  background: Sql;
  /** For transactions that change very many rows, which must not crowd events out. It connects only when used. */
  bulk: Sql;
  ready(): Promise<boolean>;
  close(): Promise<void>;
}

export const COSTLY_CONNECTIONS = 2;

export function openDatabase(schema: Schema, settings: Settings, { pipelining = false } = {}): Database {
  const { service } = schema;
  const url = required(settings, "DATABASE_URL");
  const forRequests = (max: number) => connect(url, service, { max, queue_timeout: 3, query_timeout: 8 });
  const hasPipeline = pipelining && settings.REWEB_DATABASE_POOL > 1;
  const sql = forRequests(settings.REWEB_DATABASE_POOL - Number(hasPipeline));
  const pipelined = hasPipeline ? forRequests(1) : undefined;
  const costly = connect(url, service, { max: COSTLY_CONNECTIONS, queue_timeout: 1, query_timeout: 4 });
  const background = connect(url, service, { max: 4, max_pipeline: 1 });
  const bulk = connect(url, service, { max: 4, max_pipeline: 1 });
  const pools = { requests: sql, costly, background, bulk, ...(pipelined && { pipelined }) };
  const untrack = trackPool(() =>
    Object.entries(pools).flatMap(([pool, { stats }]) =>
      Object.entries(stats).map(([state, count]): Sample => [{ service, pool, state }, count]),
    ),
  );
  return {
    service,
    url,
    sql,
    pipeline: createPipeline(pipelined ?? sql, sql),
    costly,
    background,
    bulk,
    ready: () => withTimeout(isMigrated(sql, schema), 1500, () => new Error("no answer")).catch(() => false),
    async close() {
      untrack();
      await Promise.all(Object.values(pools).map((pool) => pool.end({ timeout: 2 })));
    },
  };
}
