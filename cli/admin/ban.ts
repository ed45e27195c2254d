import { ban } from "../../services/identity/bans/bans.ts";
import { recordAction } from "../../services/ingest/moderation/actions.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, site: string, options: ReasonOption): Promise<void> {
  const reason = reasonIn(options);
  const { target, sites } = await ban(sql, site, reason);
  await recordAction(sql, "ban", target, reason);
  console.log(`Banned ${target}, which newly covers ${plural(sites.length, "member")}.`);
  for (const name of sites) console.log(`  ${name}`);
}
