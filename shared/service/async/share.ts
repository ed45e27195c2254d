import { busy } from "../../contracts/problem.ts";

/** Runs a client's work when its turn comes, or rejects with a 503. */
export type Share = <Result>(client: string, work: () => Promise<Result>) => Promise<Result>;

const MAX_WAITING_PER_CLIENT = 16;
const MAX_WAITING_CLIENTS = 100;

/**
 * A bounded share of a process for costly work. At most `slots` clients are served at once, each with one piece of
 * work, and the others take turns. So one client, however much it asks for, leaves the other slots free.
 */
export function createShare(slots: number, refusal: string, maxWaitMs = 1000): Share {
  const served = new Set<string>();
  // A Map keeps its insertion order, which is the order of turns.
  const waiting = new Map<string, Set<() => void>>();

  function giveTurns(): void {
    for (const [client, [start]] of waiting) {
      if (served.size >= slots) return;
      if (!served.has(client)) start?.();
    }
  }

  function waitForTurn(client: string): Promise<void> {
    const queue = waiting.get(client) ?? new Set();
    const isFull = queue.size === 0 ? waiting.size >= MAX_WAITING_CLIENTS : queue.size >= MAX_WAITING_PER_CLIENT;
    if (isFull) return Promise.reject(busy(refusal));
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        leaveQueue();
        reject(busy(refusal));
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

  function endTurn(client: string): void {
    served.delete(client);
    const queue = waiting.get(client);
    waiting.delete(client);
    if (queue) waiting.set(client, queue);
    giveTurns();
  }

  return async (client, work) => {
    await waitForTurn(client);
    try {
      return await work();
    } finally {
      endTurn(client);
    }
  };
}
