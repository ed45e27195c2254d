import { randomBytes } from "node:crypto";
import { pino } from "pino";
import { afterAll, beforeAll, expect } from "vitest";
import { migrateAll } from "../../cli/server/schemas.ts";
import { createBus, startSingleProcess } from "../../cli/server/single-process.ts";
import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { connect, type Sql } from "../../shared/database/connect.ts";
import type { Bus } from "../../shared/events/bus.ts";
import { listen } from "../../shared/http/server.ts";
import { readSettings } from "../../shared/service/settings.ts";
import { type Client, clientOf, type Member, memberOf } from "./client.ts";
import { eventually } from "./eventually.ts";
import { freshDatabase } from "./servers.ts";

export interface TestReweb extends Client {
  url: string;
  databaseUrl: string;
  /** The owner's connection. */
  sql: Sql;
  /** Every line logged so far, at debug level and above. */
  logs: string[];
  /** Vouches for a site, by default on a domain of its own. */
  addSite(site?: string): Promise<Member>;
  stop(): Promise<void>;
}

/**
 * All five services in this process, each under its own role, on a real port and a new database. `env` overrides
 * settings; with a DATABASE_URL it starts again on that database, and leaves it standing.
 */
export async function startReweb(env: Record<string, string> = {}, wrapBus = (bus: Bus) => bus): Promise<TestReweb> {
  const database = env.DATABASE_URL ? { url: env.DATABASE_URL, drop: async () => {} } : await freshDatabase();
  await migrateAll(database.url);
  const given = readSettings({
    PORT: "0",
    REWEB_FETCH_ALLOW: "loopback",
    REWEB_RATE_LIMITS: "off",
    DATABASE_URL: database.url,
    ...env,
  });
  const listener = await listen(given);
  const publicUrl = given.REWEB_PUBLIC_URL ?? listener.url;
  const logs: string[] = [];
  const log = pino({ level: "debug", base: undefined }, { write: (line) => void logs.push(line) });
  const service = startSingleProcess(
    { ...given, REWEB_PUBLIC_URL: publicUrl },
    log,
    true,
    wrapBus(createBus(given, log)),
  );
  listener.attach(service);
  await eventually(async () => expect(await service.ready()).toBe(true));
  const sql = connect(database.url, "test", { max: 3 });

  return {
    ...clientOf(listener.url),
    url: listener.url,
    databaseUrl: database.url,
    sql,
    logs,
    addSite: async (site = `s${randomBytes(5).toString("hex")}.example`) =>
      memberOf(listener.url, await joinWithoutProof(sql, site, { publicUrl })),
    async stop() {
      await listener.drain(0);
      await service.stop();
      await sql.end({ timeout: 1 });
      await database.drop();
    },
  };
}

/** One reweb for all the tests of a file or suite. Its fields are there once they run. */
export function useReweb(env: Record<string, string> | (() => Record<string, string>) = {}): TestReweb {
  const reweb = {} as TestReweb;
  beforeAll(async () => void Object.assign(reweb, await startReweb(typeof env === "function" ? env() : env)));
  afterAll(() => reweb.stop?.());
  return reweb;
}
