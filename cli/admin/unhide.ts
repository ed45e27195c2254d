import { recordAction } from "../../services/ingest/moderation/actions.ts";
import { setHidden, unhidePage } from "../../services/stats/hiding.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { addressesOfPage } from "./page-address.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, input: string, options: ReasonOption & { page?: boolean }): Promise<void> {
  if (options.page) {
    const url = await unhidePage(sql, await addressesOfPage(sql, input));
    await recordAction(sql, "unhide", url, reasonIn(options));
    return console.log(`The page ${url} can trend again, unless its host is hidden.`);
  }

  const { domain, pages } = await setHidden(sql, input, false);
  await recordAction(sql, "unhide", domain, reasonIn(options));
  console.log(`${domain} can trend again, which affects ${plural(pages, "page")}.`);
}
