import { join } from "node:path";
import { expect } from "vitest";
import { connect, type Sql } from "../../shared/database/connect.ts";
import { type Client, clientOf, type Member, memberOf } from "../support/client.ts";
import { startCluster } from "../support/cluster.ts";
import { runReweb, spawnReweb } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { reservePorts } from "../support/ports.ts";
import { startReweb, type TestReweb } from "../support/reweb.ts";
import { freshDatabase, freshNats } from "../support/servers.ts";
import { commandOf, installedFolderOf, type Release } from "./releases.ts";

/**
 * A release, running on a database and a NATS server of its own. To test an upgrade:
 *
 *     const released = await startRelease(release);
 *     onTestFinished(released.stop);
 *     const member = await released.addSite("alice.example");
 *     await member.reweb("https://pages.example/old", { title: "Old" });
 *     const reweb = await released.upgrade(); // `member` now talks to the current code
 */
export interface ReleasedReweb extends Client {
  url: string;
  /** The owner's connection. */
  sql: Sql;
  /** Runs the release's own `reweb admin`, which must succeed, and gives its standard output. */
  admin(...args: string[]): Promise<string>;
  addSite(site: string): Promise<Member>;
  /** Waits until the release has applied all its events. */
  drained(): Promise<void>;
  /** Stops the release, and starts the current code on the same address, database and NATS. */
  upgrade(env?: Record<string, string>): Promise<TestReweb>;
  /** Stops whichever runs, and removes the data. */
  stop(): Promise<void>;
}

interface Deployment {
  url: string;
  databaseUrl: string;
  natsUrl: string;
  sql: Sql;
  stopProcesses(): Promise<unknown>;
  remove(): Promise<void>;
}

/** The release's `reweb start`, on the schema that its own migrations make. */
export async function startRelease(release: Release, env: Record<string, string> = {}): Promise<ReleasedReweb> {
  const command = commandOf(release);
  const [ports, database, nats] = await Promise.all([reservePorts(), freshDatabase(), freshNats()]);
  const servers = { PORT: String(ports.take()), DATABASE_URL: database.url, NATS_URL: nats.url };
  const running = spawnReweb(["start"], { command, env: { ...servers, REWEB_RATE_LIMITS: "off", ...env } });
  const sql = connect(database.url, "test", { max: 2 });
  async function remove(): Promise<void> {
    await running.stop("SIGKILL");
    await sql.end({ timeout: 1 });
    await Promise.all([database.drop(), nats.stop()]);
    ports.release();
  }
  const url = await running.url().catch((error) => remove().then(() => Promise.reject(error)));
  const stopProcesses = () => running.stop();
  return operate(release, { url, databaseUrl: database.url, natsUrl: nats.url, sql, stopProcesses, remove });
}

/** The middle of a roll-out: the release's services, each under its own role, on the current code's schema. */
export async function startReleaseOnCurrentSchema(release: Release): Promise<ReleasedReweb> {
  const env = { REWEB_DRAIN_DELAY_MS: "0" };
  const cluster = await startCluster({ command: commandOf(release), replicas: { feed: 1 }, env });
  const stopProcesses = () => Promise.all(cluster.processes.map((each) => each.stop()));
  return operate(release, { ...cluster, stopProcesses, remove: cluster.stop });
}

/** The current code on a database and a NATS server that outlast it, so that a release can take its place. */
export async function startCurrent() {
  const [ports, database, nats] = await Promise.all([reservePorts(), freshDatabase(), freshNats()]);
  const reweb = await startReweb({ PORT: String(ports.take()), DATABASE_URL: database.url, NATS_URL: nats.url });
  let stopped: Promise<void> | undefined;
  const stop = () => (stopped ??= reweb.stop());
  async function remove(): Promise<void> {
    await stop();
    await Promise.all([database.drop(), nats.stop()]);
    ports.release();
  }
  return { reweb, natsUrl: nats.url, stop, remove };
}

/** Going back: stops the current code, and starts the release on the same address, database and NATS. */
export async function goBackTo(
  release: Release,
  { reweb, natsUrl, stop }: Awaited<ReturnType<typeof startCurrent>>,
): Promise<ReleasedReweb> {
  await stop();
  const { url, databaseUrl } = reweb;
  const command = commandOf(release);
  const servers = { PORT: new URL(url).port, DATABASE_URL: databaseUrl, NATS_URL: natsUrl };
  const running = spawnReweb(["start"], { command, env: { ...servers, REWEB_RATE_LIMITS: "off" } });
  const sql = connect(databaseUrl, "test", { max: 2 });
  async function remove(): Promise<void> {
    await running.stop("SIGKILL");
    await sql.end({ timeout: 1 });
  }
  await running.url().catch((error) => remove().then(() => Promise.reject(error)));
  return operate(release, { url, databaseUrl, natsUrl, sql, stopProcesses: () => running.stop(), remove });
}

function operate(release: Release, deployment: Deployment): ReleasedReweb {
  const { url, sql } = deployment;
  const settings = { DATABASE_URL: deployment.databaseUrl, NATS_URL: deployment.natsUrl, REWEB_PUBLIC_URL: url };
  let upgraded: TestReweb | undefined;

  async function admin(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await runReweb(["admin", ...args], { command: commandOf(release), env: settings });
    expect(code, stderr).toBe(0);
    return stdout.trim();
  }

  return {
    ...clientOf(url),
    url,
    sql,
    admin,
    async addSite(site) {
      const api_key = await admin("add-site", site);
      return memberOf(url, { api_key, site_url: `https://${site}`, feed_url: `${url}/feed/${site}` });
    },
    async drained() {
      // The current helper may read tables that the release lacks.
      const { undrained } = await import(join(installedFolderOf(release), "test/support/undrained.ts"));
      await eventually(async () => expect(await undrained(sql)).toEqual([]), 40_000);
    },
    async upgrade(env) {
      await deployment.stopProcesses();
      upgraded = await startReweb({ ...settings, PORT: new URL(url).port, ...env });
      return upgraded;
    },
    async stop() {
      await upgraded?.stop();
      await deployment.remove();
    },
  };
}
