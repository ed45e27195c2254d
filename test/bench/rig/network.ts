import { rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startNats } from "../../../cli/embedded/nats.ts";
import { connect, onlyRow, type Sql } from "../../../shared/database/connect.ts";
import { roleOf } from "../../../shared/database/migrate.ts";
import { logEnd } from "../../../shared/events/log.ts";
import { DATA_SERVICES, type DataService } from "../../../shared/service/names.ts";
import { FOLDER, killAtExit, REWEB, type Server, startServer, until } from "./processes.ts";

export const PUBLIC_URL = "https://reweb.example";

/** The four services with data, as separate processes on one database and a NATS of their own. */
export interface Services extends Record<DataService, Server> {
  sql: Sql;
  databaseUrl: string;
  /** Starts one more process, which the caller stops. */
  run(name: string, args: string[], env?: Record<string, string>): Promise<Server>;
  /** The share of ingest's events that the slower of feed and stats has applied. */
  progress(): Promise<number>;
  drained(): Promise<void>;
  stop(): Promise<void>;
}

export async function startServices(name: string, databaseUrl: string): Promise<Services> {
  const natsFolder = join(FOLDER, `nats-${name}`);
  await rm(natsFolder, { recursive: true, force: true });
  const nats = await startNats(natsFolder);
  killAtExit(nats.pid, nats.exited);
  const sql = connect(databaseUrl, "benchmark", { max: 4 });

  function run(role: string, args: string[], env: Record<string, string> = {}): Promise<Server> {
    const service = DATA_SERVICES.find((each) => each === args[1]);
    return startServer(`${name}-${role}`, () => [process.execPath, REWEB, ...args], {
      DATABASE_URL: service ? `${databaseUrl}?role=${roleOf(service)}` : databaseUrl,
      NATS_URL: nats.url,
      REWEB_PUBLIC_URL: PUBLIC_URL,
      REWEB_FETCH_ALLOW: "loopback",
      REWEB_RATE_LIMITS: "off",
      REWEB_DRAIN_DELAY_MS: "0",
      ...env,
    });
  }

  async function applied(): Promise<number> {
    const { sequence } = onlyRow(
      await sql`
        select min(case when rebuilding then sequence - 1 else sequence end) as sequence
        from (table feed.checkpoints union all table stats.checkpoints) checkpoints where source = 'ingest'`,
    );
    return Number(sequence);
  }

  const serve = (service: DataService) => run(service, ["serve", service]);
  const [identity, ingest, feed, stats] = await Promise.all([
    serve("identity"),
    serve("ingest"),
    serve("feed"),
    serve("stats"),
  ]);
  return {
    identity,
    ingest,
    feed,
    stats,
    sql,
    databaseUrl,
    run,
    progress: async () => Math.max(0, await applied()) / (await logEnd(sql, "ingest")).last,
    async drained() {
      const bulkWork = () => sql`
        select where (select lane from ingest.pending_events order by lane limit 1) is not null
          or exists (select from ingest.jobs where kind = 'site-change')`;
      await until("bulk work", async () => (await bulkWork()).length === 0 || sleep(200, false), 3_600_000);
      const { last } = await logEnd(sql, "ingest");
      await until("the projections", async () => (await applied()) >= last, 3_600_000);
    },
    async stop() {
      await Promise.all([identity, ingest, feed, stats].map((server) => server.stop()));
      await Promise.all([nats.stop(), sql.end({ timeout: 1 })]);
    },
  };
}
