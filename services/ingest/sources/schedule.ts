import type { Queryable } from "../../../shared/database/connect.ts";
import { enqueue, type JobKind } from "../../../shared/jobs/queue.ts";
import { bareHost } from "../../../shared/links/domain.ts";

/** Checks a source, for as long as it exists. A job's key is the source's id. Retries are for reweb's own failures. */
export const SOURCE_CHECK: JobKind = {
  service: "ingest",
  name: "source-check",
  retrySeconds: [60, 600, 1800],
  retryForever: true,
  concurrency: { total: 24, perSite: 1, perHost: 4 },
  restMs: 1000,
};

const USUAL_WAIT_SECONDS = 30 * 60;
const LONGEST_WAIT_SECONDS = 24 * 60 * 60;

/** Sources that are connected together get their first checks spread over a whole period. */
export function firstWait(random = Math.random()): number {
  return USUAL_WAIT_SECONDS * (0.5 + random);
}

/** The wait doubles with each failure in a row. It varies by a tenth, so that checks that bunch up drift apart. */
export function nextWait(failures = 0, askedSeconds = 0, random = Math.random()): number {
  const backedOff = Math.min(USUAL_WAIT_SECONDS * 2 ** failures, LONGEST_WAIT_SECONDS);
  return Math.max(backedOff * (0.9 + 0.2 * random), Math.min(askedSeconds, LONGEST_WAIT_SECONDS));
}

export function scheduleCheck(
  sql: Queryable,
  { id, site_id, url }: { id: string; site_id: string; url: string },
  delaySeconds: number,
): Promise<void> {
  return enqueue(sql, SOURCE_CHECK, { key: id, siteId: site_id, host: bareHost(url).slice(-255), delaySeconds });
}
