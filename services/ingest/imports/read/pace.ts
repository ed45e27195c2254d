import { setImmediate as nextTurn } from "node:timers/promises";
import { tooLarge } from "./refusals.ts";

const SLICE_MS = 10;

/** The gateway gives up on an import soon after this, so more reading would only cost everyone else. */
const MAX_READING_MS = 60_000;

/** Shares the process with other requests while one upload is read, and bounds the time that it may take. */
export function createPace(maxReadingMs = MAX_READING_MS) {
  let sliceStart = performance.now();
  let readingMs = 0;

  /** Waits for work that does not count as reading. */
  async function waitFor(work: () => Promise<void>): Promise<void> {
    readingMs += performance.now() - sliceStart;
    if (readingMs > maxReadingMs) throw tooLarge("takes too long to read");
    await work();
    sliceStart = performance.now();
  }

  /** Yields to the event loop once per time slice. */
  async function pause(): Promise<void> {
    if (performance.now() - sliceStart >= SLICE_MS) await waitFor(nextTurn);
  }

  return { pause, waitFor };
}
