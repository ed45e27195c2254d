import { setTimeout as sleep } from "node:timers/promises";
import type { Sql } from "../../../shared/database/connect.ts";
import { FetchError, type Fetcher } from "../../../shared/outbound/fetcher.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { fetches } from "../../../shared/service/metrics.ts";
import { pageDetails } from "./details.ts";
import { abandonFetch, completeFetch, dueFetches, type FetchJob, postponeFetch } from "./fetch-queue.ts";

/** A site with many links, or a slow host, can fill only its share of the slots. */
const AT_ONCE = { all: 32, site_id: 4, host: 2 };
const HOST_REST_MS = 200;

/** Fetches titles and enclosures. It runs in one replica, so its limits hold for the whole service. */
export function startFetchWorker(sql: Sql, fetcher: Fetcher, log: Log, onCommit: () => void): Loop {
  const running = new Map<FetchJob, Promise<void>>();
  const stopping = new AbortController();

  function full(field: "site_id" | "host"): string[] {
    const all = [...running.keys()].map((job) => job[field]);
    return all.filter((value) => all.filter((other) => other === value).length >= AT_ONCE[field]);
  }

  async function attempt(job: FetchJob): Promise<string> {
    try {
      const page = await fetcher.get(job.url, { wantsBody: mayBeHtml, signal: stopping.signal });
      if (page.status >= 500 || page.status === 408 || page.status === 429) {
        await postponeFetch(sql, job, page.retryAfterSeconds);
        return "server_error";
      }
      if (page.status >= 300) {
        await abandonFetch(sql, job);
        return "client_error";
      }
      await completeFetch(sql, job, pageDetails(page));
      onCommit();
      return "ok";
    } catch (error) {
      if (stopping.signal.aborted) return "interrupted";
      const reason = error instanceof FetchError ? error.reason : "not_stored";
      await (reason === "refused" ? abandonFetch(sql, job) : postponeFetch(sql, job));
      return reason;
    }
  }

  async function run(job: FetchJob): Promise<void> {
    try {
      fetches.inc({ service: "ingest", outcome: await attempt(job) });
    } catch (err) {
      log.warn({ err, reweb: job.reweb_id }, "could not record a fetch");
    }
    await sleep(HOST_REST_MS);
    running.delete(job);
    loop.wake();
  }

  const loop = startLoop({ name: "The fetch queue", log, everyMs: 500, restMs: 50 }, async () => {
    const free = AT_ONCE.all - running.size;
    if (free === 0) return false;
    const rewebs = [...running.keys()].map((job) => job.reweb_id);
    const jobs = await dueFetches(sql, { rewebs, sites: full("site_id"), hosts: full("host") }, free);
    for (const job of jobs) {
      if (!full("site_id").includes(job.site_id) && !full("host").includes(job.host)) running.set(job, run(job));
    }
    if (jobs.length === free) loop.wake();
  });

  return {
    wake: loop.wake,
    async stop() {
      stopping.abort();
      await loop.stop();
      await Promise.all(running.values());
    },
  };
}

function mayBeHtml(contentType: string | undefined): boolean {
  return !contentType || /html/i.test(contentType);
}
