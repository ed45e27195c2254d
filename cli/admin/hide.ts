import { recordAction } from "../../services/ingest/moderation/actions.ts";
import { hidePage, setHidden } from "../../services/stats/hiding.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { addressesOfPage } from "./page-address.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, input: string, options: ReasonOption & { page?: boolean }): Promise<void> {
  if (options.page) {
    const url = (await addressesOfPage(sql, input)).at(-1) ?? input;
    await hidePage(sql, url);
    await recordAction(sql, "hide", url, reasonIn(options));
    return console.log(`The page ${url} is hidden from trending.`);
  }

  const { domain, pages } = await setHidden(sql, input, true);
  await recordAction(sql, "hide", domain, reasonIn(options));
  console.log(`${domain} is hidden from trending, which affects ${plural(pages, "page")}.`);
  console.log('That is the whole host, with its subdomains. "reweb admin hide --page URL" hides one page.');
}
