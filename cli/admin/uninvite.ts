import { withdrawInvite } from "../../services/identity/joining/invites.ts";
import { recordAction } from "../../services/ingest/moderation/actions.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

export async function run({ sql }: Admin, typed: string, options: ReasonOption): Promise<void> {
  const { id, uses, uses_left } = await withdrawInvite(sql, typed);
  await recordAction(sql, "uninvite", `invite ${id}`, reasonIn(options));
  console.log(`Withdrew invite ${id}, which let in ${plural(uses - uses_left, "site")}. Whoever has joined stays.`);
}
