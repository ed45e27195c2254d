import { Problem } from "../../../shared/contracts/problem.ts";

/** Runs `work` when the site's turn comes, or throws a 503 if that takes too long. */
type TakeTurn = <T>(siteId: string, work: () => Promise<T>) => Promise<T>;

interface Waiter {
  siteId: string;
  start(): void;
}

const MAX_WAITING = 64;

/** Runs up to `concurrency` tasks at once, but only one per site, so that no site can crowd out the others. */
export function createTurns(concurrency: number, maxWaitMs = 5000): TakeTurn {
  const working = new Set<string>();
  const waiting = new Set<Waiter>();

  function startWaiters(): void {
    for (const waiter of waiting) {
      if (working.size >= concurrency || working.has(waiter.siteId)) continue;
      waiting.delete(waiter);
      working.add(waiter.siteId);
      waiter.start();
    }
  }

  function waitForTurn(siteId: string): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiter = {
        siteId,
        start() {
          clearTimeout(timer);
          resolve();
        },
      };
      const timer = setTimeout(
        () => {
          waiting.delete(waiter);
          reject(new Problem(503, "imports_busy", "Other imports are under way. Try again in a few seconds.", 5));
        },
        waiting.size < MAX_WAITING ? maxWaitMs : 0,
      );
      waiting.add(waiter);
      startWaiters();
    });
  }

  return async (siteId, work) => {
    await waitForTurn(siteId);
    try {
      return await work();
    } finally {
      working.delete(siteId);
      startWaiters();
    }
  };
}
