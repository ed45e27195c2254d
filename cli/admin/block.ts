import { block } from "../../services/ingest/moderation/blocks.ts";
import { plural } from "../../shared/contracts/plural.ts";
import { bareHost } from "../../shared/links/domain.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, input: string, options: ReasonOption): Promise<void> {
  const { target, domain, rewebs, reports } = await block(sql, input, reasonIn(options));
  const what = domain ? `the domain ${domain} and its subdomains` : `the page ${target} and its aliases`;
  console.log(`Blocked ${what}, which covers ${plural(rewebs, "reweb")}.`);
  if (reports > 0) console.log(`That closes ${plural(reports, "report")}.`);
  if (!domain) console.log(`Other pages of that host still show. To block them all, give only ${bareHost(target)}`);
}
