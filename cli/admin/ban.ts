import { ban } from "../../services/identity/bans/bans.ts";
import { oneLine } from "../../shared/contracts/text.ts";
import { plural } from "../plural.ts";
import type { Admin } from "./instance.ts";

export async function run({ sql }: Admin, site: string, { reason }: { reason?: string }): Promise<void> {
  const { target, sites } = await ban(sql, site, oneLine(reason ?? "") || null);
  console.log(`Banned ${target}, which newly covers ${plural(sites.length, "member")}.`);
  for (const name of sites) console.log(`  ${name}`);
}
