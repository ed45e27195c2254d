import type { Sql } from "../../../shared/database/connect.ts";
import type { Job } from "../../../shared/jobs/leases.ts";
import { type Outcome, startWorker } from "../../../shared/jobs/worker.ts";
import { FetchError, type Fetcher } from "../../../shared/outbound/fetcher.ts";
import type { Loop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { fetches } from "../../../shared/service/metrics.ts";
import { lockReweb, updateReweb } from "../rewebs/store.ts";
import { withSiteLock } from "../site-lock.ts";
import { type PageDetails, pageDetails } from "./details.ts";
import { PAGE_FETCH } from "./fetch-queue.ts";

/** Fetches the titles and enclosures of queued rewebs. */
export function startFetchWorker(sql: Sql, fetcher: Fetcher, log: Log, onCommit: () => void): Loop {
  return startWorker(sql, log, PAGE_FETCH, async (job, signal) => {
    const [reweb] = await sql`
      select url, banned from ingest.rewebs join ingest.sites using (site_id) where id = ${job.key}`;
    if (!reweb) return { status: "done" };
    if (reweb.banned) return { status: "repeat", inSeconds: 1 };
    try {
      const page = await fetcher.get(reweb.url, { wantsBody: mayBeHtml, signal });
      if (page.status >= 500 || page.status === 408 || page.status === 429) {
        return counted("server_error", { status: "failed", retryAfterSeconds: page.retryAfterSeconds });
      }
      if (page.status >= 300) return counted("client_error", { status: "done" });
      await saveDetails(sql, job, pageDetails(page));
      onCommit();
      return counted("ok", { status: "done" });
    } catch (error) {
      if (signal.aborted) return counted("interrupted", { status: "failed" });
      const reason = error instanceof FetchError ? error.reason : "not_stored";
      return counted(reason, { status: reason === "refused" ? "done" : "failed" });
    }
  });
}

function counted(metricLabel: string, outcome: Outcome): Outcome {
  fetches.inc({ service: "ingest", outcome: metricLabel });
  return outcome;
}

/** Never replaces a title, so one that the member gave during the fetch stays. */
function saveDetails(sql: Sql, job: Job, found: PageDetails): Promise<void> {
  return withSiteLock(sql, job.site_id, "shared", async (tx, site) => {
    const reweb = await lockReweb(tx, site, { id: job.key });
    if (!reweb) return;
    const enclosure = found.enclosure ? { ...found.enclosure, url: reweb.url } : reweb.enclosure;
    await updateReweb(tx, reweb, { title: reweb.title ?? found.title, enclosure });
  });
}

function mayBeHtml(contentType: string | undefined): boolean {
  return !contentType || /html/i.test(contentType);
}
