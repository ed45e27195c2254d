import { rm } from "node:fs/promises";
import { join } from "node:path";
import { startNats } from "../../cli/embedded/nats.ts";
import { startPostgres } from "../../cli/embedded/postgres.ts";
import { type Cluster, startCluster } from "../support/cluster.ts";
import { temporaryFolder } from "../support/temporary.ts";
import { type Crashable, startCrashable } from "./crashable.ts";
import { type NatsProxy, startNatsProxy } from "./nats-proxy.ts";
import { seededRandom } from "./random.ts";
import { startTcpProxy, type TcpProxy } from "./tcp-proxy.ts";

/** All that can be made to fail. Every connection to Postgres or NATS goes through its link. */
export interface Stage {
  cluster: Cluster;
  postgres: Crashable;
  postgresLink: TcpProxy;
  nats: Crashable;
  natsLink: NatsProxy;
  /** The sites that did bulk work or sent spam, which the subscriber leaves out. */
  bulkSiteIds: Set<string>;
  /** Only while NATS is down. */
  emptyNatsStore(): Promise<void>;
}

export type Defer = (cleanUp: () => unknown) => void;

export async function setStage(seed: number, defer: Defer): Promise<Stage> {
  const folder = await temporaryFolder();
  defer(folder.remove);
  const postgres = await startCrashable(() => startPostgres(folder.path, { settings: { max_connections: "200" } }));
  defer(postgres.stop);
  const nats = await startCrashable(() => startNats(folder.path));
  defer(nats.stop);
  const postgresLink = await startTcpProxy(postgres.port);
  defer(postgresLink.close);
  const natsLink = await startNatsProxy(nats.port, seededRandom(seed, "messages"));
  defer(natsLink.close);
  const cluster = await startCluster({
    replicas: { ingest: 2, feed: 2, stats: 2 },
    databaseUrl: postgres.urlVia(postgresLink.port),
    natsUrl: nats.urlVia(natsLink.port),
  });
  defer(cluster.stop);
  const emptyNatsStore = () => rm(join(folder.path, "nats", "jetstream"), { recursive: true });
  return { cluster, postgres, postgresLink, nats, natsLink, bulkSiteIds: new Set(), emptyNatsStore };
}
