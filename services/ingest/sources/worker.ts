import type { Sql } from "../../../shared/database/connect.ts";
import { startWorker } from "../../../shared/jobs/worker.ts";
import type { Loop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import type { CheckSource } from "./check.ts";
import { nextWait, SOURCE_CHECK } from "./schedule.ts";
import type { SourceRow } from "./store.ts";

/** Checks each source when it is due. A banned site's sources are kept, but not fetched. */
export function startSourceWorker(sql: Sql, log: Log, check: CheckSource): Loop {
  return startWorker(sql, log, SOURCE_CHECK, async (job, stopping) => {
    const [source] = await sql<(SourceRow & { banned: boolean })[]>`
      select sources.*, banned from ingest.sources join ingest.sites using (site_id) where id = ${job.key}`;
    if (!source) return { status: "done" };
    if (!source.banned) await check(source, stopping);
    // A check schedules the next one itself, and that time then stands.
    return { status: "repeat", inSeconds: nextWait() };
  });
}
