import { setTimeout as sleep } from "node:timers/promises";
import type { Log } from "../log.ts";

export interface Loop {
  /** Runs the next step without waiting for the interval. */
  wake(): void;
  stop(): Promise<void>;
}

interface LoopOptions {
  name: string;
  log: Log;
  everyMs: number;
  /** A pause after each step, so that work gathers into batches under load. */
  restMs?: number;
  /** The wait after a failure. */
  retryMs?: number;
}

const RETRY_MS = 250;

/** Repeats `step` until stopped, at once while it returns true. A run of failures is logged once. */
export function startLoop(options: LoopOptions, step: () => Promise<unknown>): Loop {
  const { name, log, everyMs, restMs, retryMs } = options;
  let stopped = false;
  let woken = false;
  let failing = false;
  let interrupt = () => {};

  function pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      interrupt = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  async function run(): Promise<void> {
    await sleep(0);
    while (!stopped) {
      woken = false;
      try {
        const more = (await step()) === true;
        if (failing) log.info(`${name} works again`);
        failing = false;
        if (more) continue;
        if (restMs) await sleep(restMs);
        if (!woken && !stopped) await pause(everyMs);
      } catch (err) {
        if (!failing && !stopped) log.warn({ err }, `${name} failed, and will keep trying`);
        failing = true;
        if (!stopped) await (retryMs ? pause(retryMs) : sleep(RETRY_MS));
      }
    }
  }

  const finished = run();
  return {
    wake() {
      woken = true;
      interrupt();
    },
    stop() {
      stopped = true;
      interrupt();
      return finished;
    },
  };
}
