import type { Database } from "../../../shared/database/database.ts";
import { startWorker } from "../../../shared/jobs/worker.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import { stopAll } from "../../../shared/service/async/stoppable.ts";
import type { Log } from "../../../shared/service/log.ts";
import { queueOldPages, resendNewFields } from "./backfill.ts";
import { PAGE_FETCH } from "./fetch-queue.ts";
import { pageFetchHandler } from "./fetch-worker.ts";
import { PAGE_FILL, pageFillHandler } from "./filling.ts";
import { forgetUnsharedPages } from "./store.ts";
import type { VisitContext } from "./visit.ts";

const OLD_PAGES_PER_SECOND = 2;

interface Wakers {
  /** Called when events have been put in the outbox. */
  onEmitted(): void;
  /** Called when events have been queued as bulk work. */
  onQueued(): void;
}

/** Starts the leader's work on pages. Wake it after queueing a fetch. */
export function startPageWorkers({ sql, background }: Database, log: Log, context: VisitContext, wakers: Wakers): Loop {
  const fetching = startWorker(sql, log, PAGE_FETCH, pageFetchHandler(sql, context, wakers.onEmitted));
  const loops = [
    fetching,
    startWorker(background, log, PAGE_FILL, pageFillHandler(background, wakers.onQueued)),
    startLoop({ name: "Forgetting unshared pages", log, everyMs: 1000 }, () => forgetUnsharedPages(background)),
    startLoop({ name: "Looking at old pages", log, everyMs: 1000 }, async () => {
      if (await resendNewFields(background)) wakers.onQueued();
      await queueOldPages(background, OLD_PAGES_PER_SECOND);
    }),
  ];
  return { wake: fetching.wake, stop: () => stopAll(loops) };
}
