import { unblock } from "../../services/ingest/moderation/blocks.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, input: string, options: ReasonOption): Promise<void> {
  const { target, rewebs, blocked } = await unblock(sql, input, reasonIn(options));
  console.log(`Lifted the block of ${target}, which brings back ${plural(rewebs - blocked, "reweb")}.`);
  if (blocked > 0)
    console.log(`Other blocks still cover ${plural(blocked, "reweb")}. "reweb admin blocks" lists them.`);
}
