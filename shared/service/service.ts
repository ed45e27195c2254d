import type { Database } from "../database/database.ts";
import type { Bus } from "../events/bus.ts";
import type { Handler } from "../http/handler.ts";
import { observed } from "../http/observe.ts";
import { type Stoppable, stopAll } from "./async/stoppable.ts";
import { withTimeout } from "./async/timeout.ts";
import type { Log } from "./log.ts";
import type { Settings } from "./settings.ts";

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

/** Joins a service's parts. On stopping, its background tasks end before its database closes. */
export function createService(
  options: ServiceOptions,
  database: Database,
  handle: Handler,
  tasks: Stoppable[],
): Service {
  return {
    handle: observed({ ...options, service: database.service }, handle),
    ready: () => options.bus.started.then(database.ready),
    async stop() {
      // Closing the pools ends any query that a task is stuck in. Another replica takes up the unfinished work.
      const stopping = stopAll(tasks);
      await withTimeout(stopping, 3000, () => new Error("late")).catch(() => {});
      await database.close();
      await stopping;
    },
  };
}
