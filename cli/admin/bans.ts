import { listBans } from "../../services/identity/bans/bans.ts";
import { hiddenDomains } from "../../services/stats/hiding.ts";
import type { Admin } from "./instance.ts";

export async function run({ sql }: Admin): Promise<void> {
  const bans = await listBans(sql);
  const hidden = await hiddenDomains(sql);
  if (bans.length + hidden.length === 0) console.error("Nothing is banned or hidden.");
  for (const { target, banned_at, reason } of bans) {
    console.log(`banned\t${target}\t${banned_at.toISOString()}\t${reason ?? ""}`.trimEnd());
  }
  for (const domain of hidden) console.log(`hidden\t${domain}`);
}
