import { removeReweb } from "../../services/ingest/moderation/remove.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, reweb: string, options: ReasonOption): Promise<void> {
  const { url, site_url, reports } = await removeReweb(sql, reweb, reasonIn(options));
  console.log(`Removed the reweb of ${url} by ${site_url}`);
  if (reports > 0) console.log(`That closes ${plural(reports, "report")}.`);
  console.log('The page can be rewebbed again, unless you block it with "reweb admin block".');
}
