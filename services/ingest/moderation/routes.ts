import { reportApi } from "../../../shared/contracts/reports.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { json } from "../../../shared/http/responses.ts";
import type { Log } from "../../../shared/service/log.ts";
import { fileReport, toNewReport } from "./reports.ts";

/** The gateway limits each client's rate. */
export function reportRoute(sql: Sql, log: Log): Route {
  return route(reportApi.createReport, async ({ body }) => {
    const id = await fileReport(sql, toNewReport(await body()));
    if (id !== undefined) log.warn({ report: id }, 'A visitor sent a report. "reweb admin reports" shows it.');
    return json({ received: true }, 202);
  });
}
