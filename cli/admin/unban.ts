import { unban } from "../../services/identity/bans/bans.ts";
import { plural } from "../plural.ts";
import type { Admin } from "./instance.ts";

export async function run({ sql, publicUrl }: Admin, site: string): Promise<void> {
  const { target, sites } = await unban(sql, site, publicUrl);
  console.log(`Lifted the ban on ${target}, which brings back ${plural(sites.length, "member")}.`);
  for (const name of sites) console.log(`  ${name}`);
}
