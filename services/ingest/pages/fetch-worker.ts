import { type Sql, transaction } from "../../../shared/database/connect.ts";
import type { Job } from "../../../shared/jobs/leases.ts";
import { type JobHandler, LONGEST_RETRY_AFTER_SECONDS } from "../../../shared/jobs/worker.ts";
import { storedPageId } from "../../../shared/links/page-ids.ts";
import { fetches } from "../../../shared/service/metrics.ts";
import { PAGE_FETCH } from "./fetch-queue.ts";
import { fillReweb, queueFill } from "./filling.ts";
import { isOutdated } from "./lookup.ts";
import { checkPageIfGone, type PageState, pageState, recordFailure, recordPage } from "./store.ts";
import { type VisitContext, visit } from "./visit.ts";

/** How long a page that gave nothing is left alone. After that, its next sharer has it fetched again. */
const EMPTY_PAGE_SECONDS = 3600;
/** The longest that a new sharer of a failing page waits for the next try, unless its host asks for more. */
const LONGEST_BACKOFF_SECONDS = 300;

/** Fills in a queued reweb from its page, which it first fetches unless another reweb's job has. */
export function pageFetchHandler(sql: Sql, context: VisitContext, onCommit: () => void): JobHandler {
  const underWay = new Map<string, Promise<PageState>>();

  async function fetchIfUnknown(id: string, url: string, job: Job, signal: AbortSignal): Promise<PageState> {
    const state = await pageState(sql, id);
    if (state.status !== "unknown") return state;

    try {
      return await fetchAndRecord(sql, id, url, job, { ...context, signal });
    } catch (error) {
      fetches.inc({ service: "ingest", outcome: signal.aborted ? "interrupted" : "not_stored" });
      throw error;
    }
  }

  return async (job, signal) => {
    const [reweb] = await sql`
      select url, banned or ${isOutdated(sql)} as must_wait
      from ingest.rewebs join ingest.sites using (site_id) where id = ${job.key}`;
    if (!reweb) return { status: "done" };
    if (reweb.must_wait) return { status: "repeat", inSeconds: 1 };

    const id = storedPageId(reweb.url);
    const fetching = underWay.get(id) ?? fetchIfUnknown(id, reweb.url, job, signal).finally(() => underWay.delete(id));
    underWay.set(id, fetching);
    const state = await fetching;

    try {
      if (state.status === "failing") return { status: "failed", retryAfterSeconds: state.waitSeconds };
      if (state.status !== "known") return { status: "done" };
      await fillReweb(sql, id, { id: job.key, site_id: job.site_id });
      onCommit();
      return { status: "done" };
    } finally {
      await checkPageIfGone(sql, id, job.key);
    }
  };
}

async function fetchAndRecord(sql: Sql, id: string, url: string, job: Job, context: VisitContext): Promise<PageState> {
  const result = await visit(url, context);
  let state: PageState;

  if (result.outcome === "ok") {
    await transaction(sql, async (tx) => {
      for (const added of await recordPage(tx, id, result.found)) await queueFill(tx, added, job.key);
    });
    state = { status: "known" };
  } else if ("mayPass" in result) {
    const backoff = Math.min(PAGE_FETCH.retrySeconds[job.failures] ?? Infinity, LONGEST_BACKOFF_SECONDS);
    const waitSeconds = Math.max(backoff, Math.min(result.retryAfterSeconds ?? 0, LONGEST_RETRY_AFTER_SECONDS));
    await recordFailure(sql, id, waitSeconds, true);
    state = { status: "failing", waitSeconds };
  } else {
    await recordFailure(sql, id, EMPTY_PAGE_SECONDS, false);
    state = { status: "empty" };
  }

  fetches.inc({ service: "ingest", outcome: result.outcome });
  return state;
}
