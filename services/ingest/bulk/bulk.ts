import type { Transaction } from "../../../shared/database/connect.ts";
import type { Database } from "../../../shared/database/database.ts";
import { startWorker } from "../../../shared/jobs/worker.ts";
import type { Loop } from "../../../shared/service/async/loop.ts";
import { type Stoppable, stopAll } from "../../../shared/service/async/stoppable.ts";
import type { Log } from "../../../shared/service/log.ts";
import type { Site } from "../auth.ts";
import { BLOCK_CHANGE, blockChangeHandler } from "../moderation/block-change.ts";
import { withSiteLock } from "../site-lock.ts";
import { startEmitter } from "./emitter.ts";
import { MOVED_CREDITS, movedCreditsHandler } from "./moved-credits.ts";
import { SITE_CHANGE, siteChangeHandler } from "./site-change.ts";
import { createTurns } from "./turns.ts";

/** Changes to many rewebs at once. The rows change in one transaction, and their events follow in paced batches. */
export interface Bulk {
  /** Runs `work`, which calls `queueEvents`, under the site's exclusive lock. Too many at once get a 503. */
  changeSite<T>(siteId: string, work: (tx: Transaction, site: Site) => Promise<T>): Promise<T>;
  /** Call it after committing queued events or site changes in any other way. */
  wake(): void;
  /** Starts the background work. Only the leader calls it. */
  lead(): Stoppable;
}

/** The bulk pool's other two connections are for the jobs that follow changes of sites and blocks. */
const REQUESTS_AT_ONCE = 2;

export function createBulk({ bulk, background }: Database, log: Log, onEmitted: () => void): Bulk {
  const takeTurn = createTurns(REQUESTS_AT_ONCE);
  let loops: Loop[] = [];

  function wake(): void {
    for (const loop of loops) loop.wake();
  }

  return {
    async changeSite(siteId, work) {
      const result = await takeTurn(siteId, () => withSiteLock(bulk, siteId, "exclusive", work));
      wake();
      return result;
    },
    wake,
    lead() {
      const started = [
        startEmitter(background, log, onEmitted),
        startWorker(background, log, SITE_CHANGE, siteChangeHandler(bulk, wake)),
        startWorker(background, log, BLOCK_CHANGE, blockChangeHandler(bulk, wake)),
        startWorker(background, log, MOVED_CREDITS, movedCreditsHandler(bulk, wake)),
      ];
      loops = started;
      return { stop: () => stopAll(started) };
    },
  };
}
