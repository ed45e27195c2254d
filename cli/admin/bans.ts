import { listBans } from "../../services/identity/bans/bans.ts";
import { hiddenDomains, hiddenPages } from "../../services/stats/hiding.ts";
import type { Admin } from "./instance.ts";
import { row } from "./output.ts";

export async function run({ sql }: Admin): Promise<void> {
  const bans = await listBans(sql);
  const hidden = [...(await hiddenDomains(sql)), ...(await hiddenPages(sql)).map(({ url }) => url)];
  if (bans.length + hidden.length === 0) console.error("Nothing is banned or hidden.");
  for (const { target, banned_at, reason } of bans) console.log(row("banned", target, banned_at, reason));
  for (const target of hidden) console.log(row("hidden", target));
}
