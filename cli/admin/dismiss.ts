import { dismissReports, listOpenReports } from "../../services/ingest/moderation/reports.ts";
import { plural } from "../../shared/contracts/plural.ts";
import { EXIT, Failure } from "../failure.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, given: string[], options: ReasonOption & { all?: boolean }): Promise<void> {
  if (options.all ? given.length > 0 : given.length === 0) {
    throw new Failure('Give either the numbers that "reweb admin reports" prints, or --all.', EXIT.usage);
  }

  const ids = options.all ? (await listOpenReports(sql)).map(({ id }) => String(id)) : [...new Set(given)];
  await dismissReports(sql, ids, reasonIn(options));
  console.log(`Dismissed ${plural(ids.length, "report")}.`);
}
