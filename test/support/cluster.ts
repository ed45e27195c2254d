import { randomBytes } from "node:crypto";
import { afterAll, expect } from "vitest";
import { migrateAll } from "../../cli/server/schemas.ts";
import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { connect, type Sql } from "../../shared/database/connect.ts";
import { roleOf } from "../../shared/database/migrate.ts";
import { DATA_SERVICES, type DataService } from "../../shared/service/names.ts";
import { type Client, clientOf, type Member, memberOf } from "./client.ts";
import { type CommandOptions, type Running, spawnReweb } from "./command.ts";
import { eventually } from "./eventually.ts";
import { reservePorts } from "./ports.ts";
import { freshDatabase, freshNats } from "./servers.ts";

export type ServiceName = DataService | "gateway";

interface ClusterOptions extends Pick<CommandOptions, "command" | "cwd"> {
  /** Two feeds and one of each other, unless given. */
  replicas?: Partial<Record<ServiceName, number>>;
  /** More settings, for all processes or for each. They win over the cluster's own. */
  env?: Record<string, string> | ((service: ServiceName, replica: number) => Record<string, string> | undefined);
  /** A superuser's. The database is migrated, and left standing. */
  databaseUrl?: string;
  natsUrl?: string;
}

/** One replica, which keeps its address from run to run. */
export interface ServiceProcess {
  service: ServiceName;
  url: string;
  /** Starts it unless it runs, and waits until it listens. `env` holds for this run alone. */
  start(env?: Record<string, string>): Promise<void>;
  /** Waits until /readyz is 200. */
  ready(): Promise<void>;
  /** Wakes it if it is paused. Gives the exit code, or null after a kill. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
  signal(signal: NodeJS.Signals): void;
  /** What all its runs have printed. */
  output(): string;
}

/** As a client, it talks to the first gateway. */
export interface Cluster extends Client {
  url: string;
  databaseUrl: string;
  natsUrl: string;
  /** The owner's connection. */
  sql: Sql;
  processes: ServiceProcess[];
  process(service: ServiceName, replica?: number): ServiceProcess;
  /** Starts whatever does not run, and waits until all are ready. */
  start(): Promise<void>;
  /** Vouches for a site, by default on a domain of its own. */
  addSite(site?: string): Promise<Member>;
  /** Kills every process, and removes the database and NATS if the cluster made them. */
  stop(): Promise<void>;
}

// Roles belong to the whole Postgres server, which other tests share, so all must agree on this.
const ROLE_PASSWORD = "test-role-password";

const standing = new Set<() => Promise<void>>();
afterAll(async () => void (await Promise.all([...standing].map((stop) => stop()))));

/** The address at which a service logs in under its own role. */
export function roleUrl(databaseUrl: string, service: DataService): string {
  return Object.assign(new URL(databaseUrl), { username: roleOf(service), password: ROLE_PASSWORD }).href;
}

/** The services as separate processes, all ready. What a test leaves running is stopped after its file. */
export async function startCluster(options: ClusterOptions = {}): Promise<Cluster> {
  const cluster = await prepareCluster(options);
  try {
    await cluster.start();
    return cluster;
  } catch (error) {
    await cluster.stop();
    throw error;
  }
}

/** The same, with no process started yet. */
export async function prepareCluster(options: ClusterOptions = {}): Promise<Cluster> {
  const undo: (() => unknown)[] = [];
  async function stop(): Promise<void> {
    standing.delete(stop);
    for (const step of undo.splice(0).reverse()) await step();
  }
  standing.add(stop);

  const ports = await reservePorts();
  undo.push(ports.release);
  const database = options.databaseUrl ? { url: options.databaseUrl, drop() {} } : await freshDatabase();
  undo.push(database.drop);
  const nats = options.natsUrl ? { url: options.natsUrl, stop() {} } : await freshNats();
  undo.push(nats.stop);
  const sql = connect(database.url, "test", { max: 3 });
  undo.push(() => sql.end({ timeout: 1 }));
  await migrateAll(database.url);
  for (const service of DATA_SERVICES) {
    // Fails when another test changes the role at the same moment.
    await eventually(() => sql.unsafe(`alter role ${roleOf(service)} password '${ROLE_PASSWORD}'`).execute());
  }

  const counts = { gateway: 1, identity: 1, ingest: 1, feed: 2, stats: 1, ...options.replicas };
  const processes = (["gateway", ...DATA_SERVICES] as const).flatMap((service) =>
    Array.from({ length: counts[service] }, (_, replica) =>
      serviceProcess(service, ports.take(), () => ({ ...options, env: settingsOf(service, replica) })),
    ),
  );
  undo.push(() => Promise.all(processes.map((each) => each.retire())));
  const replicasOf = (service: ServiceName) => processes.filter((each) => each.service === service);

  function processOf(service: ServiceName, replica = 0): ServiceProcess {
    const found = replicasOf(service)[replica];
    if (!found) throw new Error(`The cluster has no ${service} replica ${replica}`);
    return found;
  }
  const { url } = processOf("gateway");

  function settingsOf(service: ServiceName, replica: number): Record<string, string> {
    const upstream = (name: DataService) => [`REWEB_${name.toUpperCase()}_URL`, replicasOf(name).map(urlOf).join()];
    return {
      REWEB_PUBLIC_URL: url,
      REWEB_RATE_LIMITS: "off",
      ...(service === "gateway"
        ? Object.fromEntries(DATA_SERVICES.map(upstream))
        : { DATABASE_URL: roleUrl(database.url, service), NATS_URL: nats.url }),
      ...(typeof options.env === "function" ? options.env(service, replica) : options.env),
    };
  }

  return {
    ...clientOf(url),
    url,
    databaseUrl: database.url,
    natsUrl: nats.url,
    sql,
    processes,
    process: processOf,
    start: async () => void (await Promise.all(processes.map((each) => each.start().then(each.ready)))),
    addSite: async (site = `s${randomBytes(5).toString("hex")}.example`) =>
      memberOf(url, await joinWithoutProof(sql, site, { publicUrl: url })),
    stop,
  };
}

const urlOf = ({ url }: ServiceProcess) => url;

function serviceProcess(service: ServiceName, port: number, optionsOf: () => CommandOptions) {
  const url = `http://127.0.0.1:${port}`;
  const runs: Running[] = [];
  let retired = false;
  const output = () => runs.map((run) => run.stdout() + run.stderr()).join("");
  const signal = (name: NodeJS.Signals) => void runs.at(-1)?.child.kill(name);

  async function start(env: Record<string, string> = {}): Promise<void> {
    if (retired) throw new Error("The cluster has been stopped");
    let run = runs.at(-1);
    if (!run || run.child.exitCode !== null || run.child.signalCode !== null) {
      const options = optionsOf();
      run = spawnReweb(["serve", service], { ...options, env: { PORT: String(port), ...options.env, ...env } });
      runs.push(run);
      const kill = () => signal("SIGKILL");
      process.setMaxListeners(0).on("exit", kill);
      run.child.on("exit", () => process.off("exit", kill));
    }
    const { exited, stdout } = run;
    let ended = false;
    exited.then(() => (ended = true));
    await eventually(() => expect(ended || stdout().includes('"msg":"listening"'), output()).toBe(true), 90_000);
    if (ended) throw new Error(`${service} ended as it started:\n${output()}`);
  }

  async function stop(name: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    signal(name);
    signal("SIGCONT");
    return (await runs.at(-1)?.exited) ?? null;
  }

  return {
    service,
    url,
    start,
    stop,
    signal,
    output,
    ready: () =>
      eventually(async () => expect((await clientOf(url).get("/readyz")).status, output()).toBe(200), 60_000),
    retire() {
      retired = true;
      return stop("SIGKILL");
    },
  };
}
