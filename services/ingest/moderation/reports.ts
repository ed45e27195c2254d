import type { z } from "zod";
import { HOW_TO_ASK } from "../../../shared/contracts/contact.ts";
import { pageId } from "../../../shared/contracts/digest.ts";
import { within } from "../../../shared/contracts/fields.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { type newReport, REPORT_LIMITS } from "../../../shared/contracts/reports.ts";
import { cleanNote } from "../../../shared/contracts/text.ts";
import { onlyRow, type Queryable, type Sql, transaction } from "../../../shared/database/connect.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import { recordAction } from "./actions.ts";
import { rewebIdIn } from "./targets.ts";

const FULL_RETRY_SECONDS = 3600;

interface NewReport {
  reweb_id: string | null;
  page_id: string | null;
  url: string | null;
  reason: string;
}

/** The fields from `reweb_id` on are null in a report of a page. */
interface OpenReport {
  id: number;
  reported_at: Date;
  reason: string;
  url: string;
  reweb_id: string | null;
  site_url: string | null;
  site_banned: boolean | null;
  title: string | null;
  note: string | null;
}

export function toNewReport({ id, url, reason: typed }: z.output<typeof newReport>): NewReport {
  const reason = within(REPORT_LIMITS.reason, "reason", cleanNote(typed.trim()));
  if (!reason) throw new Problem(422, "reason_missing", "Say in a few words what is wrong.");

  if (id) {
    const reweb_id = rewebIdIn(id);
    if (!reweb_id) throw rewebUnknown();
    return { reweb_id, page_id: null, url: null, reason };
  }

  if (!url) throw new Problem(422, "target_missing", "Say what you report: give a reweb's id, or a page's url.");
  const link = cleanLink(url);
  return { reweb_id: null, page_id: pageId(link), url: link, reason };
}

function rewebUnknown(): Problem {
  return new Problem(404, "reweb_unknown", "There is no such reweb. It may have been removed already.");
}

/** Returns the new report's id. One that is a repeat, or whose target has enough open reports, is not stored. */
export function fileReport(sql: Sql, { reweb_id, page_id, url, reason }: NewReport): Promise<number | undefined> {
  return transaction(sql, async (tx) => {
    if (reweb_id && (await tx`select from ingest.rewebs where id = ${reweb_id}`).length === 0) throw rewebUnknown();

    // The lock makes the limits hold among replicas.
    await tx`select pg_advisory_xact_lock(hashtext('reweb reports'))`;
    const sameTarget = tx`(reweb_id = ${reweb_id} or page_id = decode(${page_id}, 'hex'))`;
    const open = onlyRow(
      await tx`
        select count(*)::int as total, count(*) filter (where ${sameTarget})::int as of_target,
               bool_or(${sameTarget} and reason = ${reason}) as repeated
        from ingest.reports`,
    );
    if (open.repeated || open.of_target >= REPORT_LIMITS.openPerTarget) return undefined;
    if (open.total >= REPORT_LIMITS.open) {
      const detail = `Too many reports are waiting for the operator. Try again later, or tell them another way. ${HOW_TO_ASK}`;
      throw new Problem(429, "reports_full", detail, FULL_RETRY_SECONDS);
    }

    const { id } = onlyRow(
      await tx`
        insert into ingest.reports (reweb_id, page_id, url, reason)
        values (${reweb_id}, decode(${page_id}, 'hex'), ${url}, ${reason}) returning id`,
    );
    return Number(id);
  });
}

/** A condition on a row of ingest.reports: the reweb that it names has been deleted. */
function isOfDeletedReweb(sql: Queryable) {
  return sql`(reweb_id is not null and not exists (select from ingest.rewebs where id = reweb_id))`;
}

/** Oldest first. */
export async function listOpenReports(sql: Queryable): Promise<OpenReport[]> {
  const rows = await sql<OpenReport[]>`
    select reports.id, reported_at, reason, coalesce(rewebs.url, reports.url) as url, reweb_id, site_url,
           banned as site_banned, title, note
    from ingest.reports left join ingest.rewebs on rewebs.id = reweb_id left join ingest.sites using (site_id)
    where not ${isOfDeletedReweb(sql)} order by reports.id`;
  return rows.map((row) => ({ ...row, id: Number(row.id) }));
}

export async function countOpenReports(sql: Queryable): Promise<number> {
  return onlyRow(await sql`select count(*)::int from ingest.reports where not ${isOfDeletedReweb(sql)}`).count;
}

/** Closes all of these reports, or none if one of them is not open. */
export function dismissReports(sql: Sql, ids: string[], reason: string | null): Promise<void> {
  return transaction(sql, async (tx) => {
    for (const id of new Set(ids)) {
      const [report] = await tx`
        delete from ingest.reports where id::text = ${id} returning coalesce(url, reweb_id::text) as target`;
      if (!report) {
        throw new Problem(404, "report_unknown", `There is no open report ${id}. "reweb admin reports" lists them.`);
      }
      await recordAction(tx, "dismiss", `report ${id} of ${report.target}`, reason);
    }
  });
}

/** Closes the reports of whatever is blocked, and returns how many there were. */
export async function closeBlockedReports(sql: Queryable): Promise<number> {
  const closed = await sql`
    delete from ingest.reports
    where ingest.is_blocked_link(url, page_id)
       or (select ingest.is_blocked(rewebs) from ingest.rewebs where id = reweb_id)`;
  return closed.count;
}

export async function closeReportsOfDeleted(sql: Queryable): Promise<void> {
  await sql`delete from ingest.reports where ${isOfDeletedReweb(sql)}`;
}
