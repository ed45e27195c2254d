import { createShare, type Share } from "../../shared/service/async/share.ts";

/** Turns at reading a list that can be megabytes. Most are small, and a script may ask for many at once, so many wait. */
export function createListShare(listsOf: string): Share {
  return createShare(4, `Too many lists of ${listsOf} are being read.`, { maxWaitMs: 3000, maxPerClient: 100 });
}
