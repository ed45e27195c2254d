import { createInvite } from "../../services/identity/joining/invites.ts";
import { recordAction } from "../../services/ingest/moderation/actions.ts";
import { plural } from "../../shared/contracts/plural.ts";
import { inviteLink } from "../../shared/links/invite.ts";
import type { Admin } from "./instance.ts";
import { type ReasonOption, reasonIn } from "./reason.ts";

/** Only the link goes to standard output, so that a script can capture it. */
export async function run(
  { sql, publicUrl, settings }: Admin,
  options: ReasonOption & { uses: number; days: number },
): Promise<void> {
  const { id, code, uses, expires_at } = await createInvite(sql, options);
  await recordAction(sql, "invite", `invite ${id}`, reasonIn(options));

  console.error(
    `Invite ${id} lets in ${plural(uses, "new site")} until ${expires_at.toISOString()}. Its link, shown once:`,
  );
  console.log(inviteLink(publicUrl, code));
  if (settings.REWEB_JOINING !== "invite") console.error("It counts only while reweb runs with REWEB_JOINING=invite.");
}
