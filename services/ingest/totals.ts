import { onlyRow, type Sql } from "../../shared/database/connect.ts";
import type { Stoppable } from "../../shared/service/async/stoppable.ts";
import { trackOpenReports, trackRewebs, trackSites } from "../../shared/service/metrics.ts";
import { countOpenReports } from "./moderation/reports.ts";

/** Past this many rewebs the metric is Postgres's estimate, so that a scrape costs the same on any network. */
const MOST_COUNTED = 50_000;

/** Adds the network's totals to the metrics. Only the leader calls it. */
export function trackTotals(sql: Sql): Stoppable {
  // Without a label, a process that does not report a gauge would show it as 0.
  const labels = { service: "ingest" };
  const untrackers = [
    trackSites(async () => [[labels, await countSites(sql)]]),
    trackRewebs(async () => [[labels, await estimateRewebs(sql)]]),
    trackOpenReports(async () => [[labels, await countOpenReports(sql)]]),
  ];
  return {
    stop() {
      for (const untrack of untrackers) untrack();
    },
  };
}

async function countSites(sql: Sql): Promise<number> {
  return onlyRow(await sql`select count(*)::int from ingest.sites where not banned`).count;
}

async function estimateRewebs(sql: Sql): Promise<number> {
  const { counted, estimate } = onlyRow(
    await sql`
      select (select count(*)::int from (select from ingest.rewebs limit ${MOST_COUNTED}) some_rewebs) as counted,
             (select reltuples::float8 from pg_class where oid = 'ingest.rewebs'::regclass) as estimate`,
  );
  return counted < MOST_COUNTED ? counted : Math.max(counted, estimate);
}
