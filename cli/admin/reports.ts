import { listOpenReports } from "../../services/ingest/moderation/reports.ts";
import type { Admin } from "./instance.ts";
import { inert, type ListOptions, printList } from "./output.ts";

const LABEL_WIDTH = 8;

export async function run({ sql, publicUrl }: Admin, options: ListOptions): Promise<void> {
  const reports = (await listOpenReports(sql)).map((report) => ({
    ...report,
    permalink: report.reweb_id && `${publicUrl}/r/${report.reweb_id}`,
  }));

  printList(reports, options, "There are no open reports.", (report) => {
    const { id, reported_at, reason, url, permalink, site_url, site_banned, title, note } = report;
    const by = site_banned ? `${site_url} (banned)` : site_url;
    const details = Object.entries({ reason, page: url, reweb: permalink, by, title, note }).flatMap(([label, text]) =>
      text ? `  ${label.padEnd(LABEL_WIDTH)}${inert(text)}` : [],
    );
    return [`Report ${id}, ${reported_at.toISOString()}`, ...details, ""].join("\n");
  });

  if (reports.length > 0 && !options.json) {
    console.error('Close each with "reweb admin remove REWEB", "block PAGE" or "dismiss NUMBER".');
  }
}
