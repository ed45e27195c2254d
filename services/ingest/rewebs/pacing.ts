import { setTimeout as sleep } from "node:timers/promises";
import { createShare } from "../../../shared/service/async/share.ts";

/** Of JSON. A usual reweb has under a quarter of this, and the largest has ten times as much. */
const LARGE_REWEB_BYTES = 4096;
/** About twice what the largest reweb costs all the services together. */
const REST_AFTER_LARGE_MS = 40;
const SITES_AT_ONCE = 16;
/** A minute's quota of writes can wait. */
const WAITING = { maxPerClient: 120, maxWaitMs: 10_000 };

/** A write calls this with what it is about to store, before it changes anything. It throws to defer the write. */
export type CheckSize = (...parts: object[]) => void;

/** Runs a site's write. One that turns out to be large is run again in its turn. */
export type Pace = <Result>(siteId: string, write: (checkSize: CheckSize) => Promise<Result>) => Promise<Result>;

class RewebIsLarge extends Error {}

export const unpaced: Pace = (_siteId, write) => write(() => {});

function deferIfLarge(...parts: object[]): void {
  if (Buffer.byteLength(JSON.stringify(parts)) > LARGE_REWEB_BYTES) throw new RewebIsLarge();
}

/** Events are projected in order, so a burst of one site's large rewebs would keep everybody else's waiting. */
export function createPacing(): Pace {
  const share = createShare(SITES_AT_ONCE, "Too many large rewebs are being written.", WAITING);
  return (siteId, write) =>
    write(deferIfLarge).catch((error) => {
      if (!(error instanceof RewebIsLarge)) throw error;
      return share(siteId, () => unpaced(siteId, write).finally(() => sleep(REST_AFTER_LARGE_MS)));
    });
}
