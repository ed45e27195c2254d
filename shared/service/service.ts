import type { Bus } from "../events/bus.ts";
import type { Handler } from "../http/handler.ts";
import type { Log } from "./log.ts";
import type { Settings } from "./settings.ts";

/** The services that keep data, each in the schema of its name. */
export const DATA_SERVICES = ["identity", "ingest", "feed", "stats"] as const;

export type DataService = (typeof DATA_SERVICES)[number];

export interface ServiceOptions {
  settings: Settings;
  log: Log;
  bus: Bus;
}

/** A running service. It starts without waiting for Postgres or NATS, and keeps trying to reach them. */
export interface Service {
  handle: Handler;
  ready(): Promise<boolean>;
  stop(): Promise<void>;
}
