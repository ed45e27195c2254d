import { setTimeout as sleep } from "node:timers/promises";
import { registrableDomain } from "../links/domain.ts";
import { createShare } from "../service/async/share.ts";
import type { Fetched } from "./fetcher.ts";

const SMALL_PAGE_BYTES = 64 * 1024;

// The event loop belongs to the process, so all services share one set of turns.
const share = createShare(1, "Too many large pages are being read.", { maxWaitMs: 8000 });

/**
 * Runs `parse`, which cannot pause. Large pages take turns by domain, or get a 503. Each is followed by a rest as long
 * as it took, so requests keep half of the time.
 */
export async function parseInTurn<Result>(page: Pick<Fetched, "url" | "body">, parse: () => Result): Promise<Result> {
  if (page.body.length <= SMALL_PAGE_BYTES) return parse();
  return share(registrableDomain(page.url), async () => {
    const began = performance.now();
    try {
      return parse();
    } finally {
      await sleep(performance.now() - began);
    }
  });
}
