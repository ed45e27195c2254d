import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { onlyRow } from "../../../shared/database/connect.ts";
import type { Bench } from "../rig/bench.ts";
import { metric, REWEB, residentMegabytes } from "../rig/processes.ts";
import { report, round, showProgress, under } from "../rig/report.ts";

export async function storage({ large: { sql } }: Bench): Promise<void> {
  const { count } = onlyRow(await sql`select count(*) from ingest.rewebs`);
  const schemas = await sql`
    select schemaname as name, sum(pg_total_relation_size(relid)) / ${count} as bytes from pg_stat_user_tables
    where schemaname in ('ingest', 'feed', 'stats') group by 1 order by 2 desc`;
  const total = schemas.reduce((sum, { bytes }) => sum + Number(bytes), 0);
  const parts = schemas.map(({ name, bytes }) => `${name} ${round(Number(bytes))}`).join(", ");
  report(
    "Bytes stored per reweb, with indexes and the event log",
    `${round(total)}: ${parts}`,
    under(total, 7000, "bytes"),
  );
}

export async function rebuild({ small: { sql, databaseUrl } }: Bench): Promise<void> {
  const rewebs = Number(onlyRow(await sql`select count(*) from ingest.rewebs`).count);
  for (const service of ["feed", "stats"]) {
    showProgress(`Rebuilding ${service}`);
    const env = { PATH: process.env.PATH, DATABASE_URL: databaseUrl };
    const { stdout } = await promisify(execFile)(process.execPath, [REWEB, "admin", "rebuild", service], { env });
    const seconds = Number(/in ([\d.]+) s/.exec(stdout)?.[1]);
    report(`Rebuilding ${service}, in the small network`, `${seconds} s: ${round(rewebs / seconds)} rewebs a second`);
  }
}

const CACHE_MB = 128;

export async function memory({ large: { identity, ingest, feed, stats }, gateway }: Bench): Promise<void> {
  for (const [name, server] of Object.entries({ gateway, identity, ingest, stats })) {
    const megabytes = residentMegabytes(server);
    report(`Memory of ${name} after the run`, `${round(megabytes)} MB`, under(megabytes, 250, "MB"));
  }
  const cached = (await metric(feed, "reweb_feed_cache_bytes")) / 2 ** 20;
  const megabytes = residentMegabytes(feed);
  report(
    "Memory of feed after the run",
    `${round(megabytes)} MB, with ${round(cached)} MB cached`,
    under(megabytes, 250 + CACHE_MB, "MB"),
  );
}
