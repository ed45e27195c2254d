import { countOpenReports } from "../../services/ingest/moderation/reports.ts";
import type { Source } from "../../shared/contracts/events.ts";
import { plural } from "../../shared/contracts/plural.ts";
import { onlyRow, type Sql } from "../../shared/database/connect.ts";
import { type Projection, readCheckpoint } from "../../shared/events/checkpoints.ts";
import { logEnd } from "../../shared/events/log.ts";
import { VERSION } from "../../shared/service/version.ts";
import { printableJson } from "../terminal.ts";
import type { Admin } from "./instance.ts";
import type { ListOptions } from "./output.ts";
import { PROJECTIONS } from "./projections.ts";

const LABEL_WIDTH = 14;

type Totals = Record<
  "sites" | "banned_sites" | "follows" | "rewebs" | "rewebs_last_day" | "blocks" | "pending_events" | "due_jobs",
  number
>;

interface Lag {
  service: string;
  source: Source;
  /** The name of the checkpoint, where a service follows one source twice. */
  projection: string;
  rebuilding: boolean;
  /** The events that it has yet to apply, and the age of the oldest. */
  events: number;
  seconds: number;
}

export async function run({ sql, publicUrl, stopped }: Admin, { json }: ListOptions): Promise<void> {
  const totals = await readTotals(sql);
  const open_reports = await countOpenReports(sql);
  const lag = await Promise.all(Object.values(PROJECTIONS).flatMap((all) => all.map((one) => readLag(sql, one))));
  if (json) return console.log(printableJson({ version: VERSION, url: publicUrl, ...totals, open_reports, lag }));

  const behind = lag.filter(({ events, rebuilding }) => events > 0 || rebuilding);
  const lines = {
    Members: `${totals.sites}, and ${totals.banned_sites} banned`,
    Follows: totals.follows,
    Rewebs: `${totals.rewebs}, with ${totals.rewebs_last_day} in the last day`,
    Blocks: totals.blocks,
    "Open reports": open_reports > 0 ? `${open_reports}: run "reweb admin reports"` : 0,
    Waiting: `${plural(totals.due_jobs, "job")}, and ${plural(totals.pending_events, "event")} of bulk work`,
    Lag: behind.map(describeLag).join(`\n${" ".repeat(LABEL_WIDTH)}`) || "none",
  };
  console.log(`reweb ${VERSION} at ${publicUrl}${stopped ? ", not running" : ""}`);
  for (const [label, value] of Object.entries(lines)) console.log(`${label.padEnd(LABEL_WIDTH)}${value}`);
}

async function readTotals(sql: Sql): Promise<Totals> {
  return onlyRow(
    await sql<Totals[]>`
      select (select count(*)::int from identity.sites where not banned) as sites,
             (select count(*)::int from identity.sites where banned) as banned_sites,
             (select count(*)::int from identity.follows) as follows,
             count(*)::int as rewebs,
             count(*) filter (where at > now() - interval '1 day' and import_id is null)::int as rewebs_last_day,
             (select count(*)::int from ingest.blocks) as blocks,
             (select count(*)::int from ingest.pending_events) as pending_events,
             (select count(*)::int from ingest.jobs where due_at <= now()) as due_jobs
      from ingest.rewebs`,
  );
}

async function readLag(sql: Sql, projection: Projection): Promise<Lag> {
  const { service, source, checkpoint = source } = projection;
  const { sequence, rebuilding } = await readCheckpoint(sql, projection);
  const { first, last } = await logEnd(sql, source);
  const applied = Math.max(sequence, first);

  const { seconds } = onlyRow(
    await sql`
      select greatest(0, extract(epoch from now() - coalesce(
        (select time from ${sql(source)}.events where position > ${applied - first} order by position limit 1),
        (select time from ${sql(source)}.outbox order by id limit 1)
      )))::int as seconds`,
  );
  return { service, source, projection: checkpoint, rebuilding, events: Math.max(0, last - applied), seconds };
}

function describeLag({ service, projection, rebuilding, events, seconds }: Lag): string {
  const state = rebuilding ? "while it is rebuilt" : `the oldest from ${seconds} s ago`;
  return `${service} is ${plural(events, "event")} behind ${projection}, ${state}`;
}
