import { busy } from "../../contracts/problem.ts";

/** Runs a client's work when its turn comes, or rejects with a 503. */
export type Share = <Result>(client: string, work: () => Promise<Result>) => Promise<Result>;

interface Waiting {
  maxWaitMs?: number;
  maxPerClient?: number;
}

const MAX_WAITING_CLIENTS = 100;

/**
 * A bounded share of a process for costly work. At most `slots` clients are served at once, each with one piece of
 * work, and the others take turns. So one client, however much it asks for, leaves the other slots free. A client
 * that asks for so much that some is refused also rests after its turn, which halves other requests' median wait on
 * a full machine. The rest is as long as the turn, but at most half of `maxWaitMs`, so its waiting work still gets one.
 */
export function createShare(
  slots: number,
  refusal: string,
  { maxWaitMs = 1000, maxPerClient = 16 }: Waiting = {},
): Share {
  const served = new Set<string>();
  const refusedDuringTurn = new Set<string>();
  const resting = new Set<string>();
  // A Map keeps its insertion order, which is the order of turns.
  const waiting = new Map<string, Set<() => void>>();

  function giveTurns(): void {
    for (const [client, [start]] of waiting) {
      if (served.size >= slots) return;
      if (!served.has(client) && !resting.has(client)) start?.();
    }
  }

  function refuse(client: string): Error {
    if (served.has(client)) refusedDuringTurn.add(client);
    return busy(refusal);
  }

  function waitForTurn(client: string): Promise<void> {
    const queue = waiting.get(client) ?? new Set();
    const isFull = queue.size === 0 ? waiting.size >= MAX_WAITING_CLIENTS : queue.size >= maxPerClient;
    if (isFull) return Promise.reject(refuse(client));
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        leaveQueue();
        reject(refuse(client));
      }, maxWaitMs);
      function leaveQueue() {
        clearTimeout(timer);
        queue.delete(start);
        if (queue.size === 0) waiting.delete(client);
      }
      function start() {
        leaveQueue();
        served.add(client);
        resolve();
      }
      waiting.set(client, queue.add(start));
      giveTurns();
    });
  }

  function rest(client: string, ms: number): void {
    resting.add(client);
    setTimeout(() => {
      resting.delete(client);
      giveTurns();
    }, ms).unref();
  }

  function endTurn(client: string, tookMs: number): void {
    served.delete(client);
    if (refusedDuringTurn.delete(client)) rest(client, Math.min(tookMs, maxWaitMs / 2));
    const queue = waiting.get(client);
    waiting.delete(client);
    if (queue) waiting.set(client, queue);
    giveTurns();
  }

  return async (client, work) => {
    await waitForTurn(client);
    const began = performance.now();
    try {
      return await work();
    } finally {
      endTurn(client, performance.now() - began);
    }
  };
}
