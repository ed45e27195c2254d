import { setHidden } from "../../services/stats/hiding.ts";
import { plural } from "../plural.ts";
import type { Admin } from "./instance.ts";

export async function run({ sql }: Admin, input: string): Promise<void> {
  const { domain, pages } = await setHidden(sql, input, true);
  console.log(`${domain} is hidden from trending, which affects ${plural(pages, "page")}.`);
}
