import { Problem } from "../../../shared/contracts/problem.ts";

/** Runs `work` once there is room for it, or soon refuses with a 503. */
type TakeTurn = <T>(siteId: string, work: () => Promise<T>) => Promise<T>;

interface Waiter {
  siteId: string;
  start(): void;
}

const MOST_WAITING = 64;

/** Lets `atOnce` sites work at a time, each on one thing, so that no site can take all the room. */
export function createTurns(atOnce: number, patienceMs = 5000): TakeTurn {
  const working = new Set<string>();
  const waiting = new Set<Waiter>();

  function admit(): void {
    for (const waiter of waiting) {
      if (working.size >= atOnce || working.has(waiter.siteId)) continue;
      waiting.delete(waiter);
      working.add(waiter.siteId);
      waiter.start();
    }
  }

  function turnOf(siteId: string): Promise<void> {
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
        waiting.size < MOST_WAITING ? patienceMs : 0,
      );
      waiting.add(waiter);
      admit();
    });
  }

  return async (siteId, work) => {
    await turnOf(siteId);
    try {
      return await work();
    } finally {
      working.delete(siteId);
      admit();
    }
  };
}
