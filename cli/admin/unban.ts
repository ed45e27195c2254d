import { unban } from "../../services/identity/bans/bans.ts";
import { recordAction } from "../../services/ingest/moderation/actions.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql, publicUrl }: Admin, site: string, options: ReasonOption): Promise<void> {
  const { target, sites } = await unban(sql, site, publicUrl);
  await recordAction(sql, "unban", target, reasonIn(options));
  console.log(`Lifted the ban on ${target}, which brings back ${plural(sites.length, "member")}.`);
  for (const name of sites) console.log(`  ${name}`);
}
