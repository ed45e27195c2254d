import { setHidden } from "../../services/stats/hiding.ts";
import { plural } from "../plural.ts";
import type { Admin } from "./instance.ts";

export async function run({ sql }: Admin, input: string): Promise<void> {
  const { domain, pages } = await setHidden(sql, input, false);
  console.log(`${domain} can trend again, which affects ${plural(pages, "page")}.`);
}
