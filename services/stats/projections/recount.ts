import { asBytea, asJson, type Sql, type Transaction } from "../../../shared/database/connect.ts";
import { startRecounting } from "../../../shared/events/repeats.ts";
import type { Loop } from "../../../shared/service/async/loop.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Log } from "../../../shared/service/log.ts";
import { version1Id } from "./tally.ts";

/** Completes what the previous release's projector wrote during a roll-out. */
export function startStatsRecount(sql: Sql, log: Log): Loop {
  return startRecounting(sql, "stats", log, async (tx, { all, repeated }) => {
    await addVersion1Ids(tx, all);
    if (repeated.length > 0) await tx`update stats.windows set stale = true`;
  });
}

async function addVersion1Ids(tx: Transaction, pages: string[]): Promise<void> {
  const labels = await tx<{ page: string; label: string; value: string }[]>`
    select page, label, value from unnest(${pages}::text[]) page, stats.labels
    where page_id = decode(page, 'hex') and not is_title and version_1_id is null`;
  const rows = await mapInSlices(labels, ({ page, label, value }) => ({
    page_id: asBytea(page),
    label,
    version_1_id: version1Id(value, page),
  }));
  await tx`
    update stats.labels set version_1_id = given.version_1_id
    from json_to_recordset(${asJson(tx, rows)}) as given (page_id bytea, label uuid, version_1_id bytea)
    where (labels.page_id, labels.label) = (given.page_id, given.label) and given.version_1_id is not null`;
}
