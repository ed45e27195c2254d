import { setTimeout as sleep } from "node:timers/promises";
import { isOutdated } from "../../../services/ingest/pages/lookup.ts";
import { onlyRow } from "../../../shared/database/connect.ts";
import type { Bench } from "../rig/bench.ts";
import { until } from "../rig/processes.ts";
import { countErrors, report, round, showProgress } from "../rig/report.ts";

/** The worst case: every reweb gets a link to which the current rules give another page id than the stored one. */
export async function rekeying({ small }: Bench): Promise<void> {
  const { sql } = small;
  await small.drained();
  showProgress("Moving the small network to new link rules");
  const { count } = await sql`
    update ingest.rewebs set key_version = null,
      url = 'https://www.reddit.com/r/sample/comments/' || left(encode(page_id, 'hex'), 16) || '/sample/'`;
  const began = performance.now();
  const outdated = () =>
    sql`select from ingest.rewebs where ${isOutdated(sql)} order by coalesce(key_version, 1) limit 1`;
  await until("the move", async () => (await outdated()).length === 0 || sleep(200, false), 3_600_000);
  await small.drained();
  const seconds = (performance.now() - began) / 1000;

  for (const service of ["feed", "stats"]) {
    const { wrong } = onlyRow(
      await sql`
        select count(*)::int as wrong
        from (select ingest.page_of(rewebs) as page_id, count(distinct site_id) as sites from ingest.rewebs group by 1) stored
        full join ${sql(service)}.pages using (page_id) where sites is distinct from count - coalesce(repeats, 0)`,
    );
    countErrors(`A wrong count in ${service} after moving to new link rules`, wrong);
  }
  report(
    `Moving ${count.toLocaleString("en")} rewebs to new link rules that change every page id, until all counts are right`,
    `${round(seconds)} s: ${round(count / seconds)} rewebs a second`,
  );
}
