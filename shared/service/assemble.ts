import type { Database } from "../database/database.ts";
import type { Handler } from "../http/handler.ts";
import { observed } from "../http/observe.ts";
import { withDeadline } from "./async/deadline.ts";
import { type Job, stopAll } from "./async/stoppable.ts";
import type { Service, ServiceOptions } from "./service.ts";

/** A service from its parts. Its jobs stop before its database closes. */
export function assemble(options: ServiceOptions, database: Database, handle: Handler, jobs: Job[]): Service {
  return {
    handle: observed({ ...options, service: database.service }, handle),
    ready: () => options.bus.started.then(database.ready),
    async stop() {
      // Closing the pools ends any query that a job is stuck in; unfinished work is taken up again elsewhere.
      const stopping = stopAll(jobs);
      await withDeadline(stopping, 3000, () => new Error("late")).catch(() => {});
      await database.close();
      await stopping;
    },
  };
}
