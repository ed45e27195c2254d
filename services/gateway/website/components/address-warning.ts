import { h } from "hastscript";
import type { Cookie } from "../cookies.ts";
import { MOVE_PATH } from "../pages/settings/move.ts";
import { withQuery } from "../paths.ts";
import { shownName } from "../readable-host.ts";
import { button, postForm } from "./forms.ts";

/** Warns before the proof that it would make a new site, where the visitor may have meant one that exists. */
export function addressWarning(claim: Cookie<"claim">, next: string) {
  const existing = claim.moved_to ?? claim.similar_site;
  if (claim.already_joined || !existing) return undefined;

  const [asked, member] = [shownName(claim.site_url), shownName(existing)];
  const [heading, consequence] = claim.moved_to
    ? [`${asked} has moved to ${member}.`, "Going on makes a new, empty site, and the old feed stops leading there."]
    : [
        `${member} is already a member.`,
        `Here www. is part of a name. Going on as ${asked} makes a second, empty site, and a lost key keeps working.`,
      ];
  const move = h("a", { href: withQuery(MOVE_PATH, { to: claim.site_url }) }, `move it to ${asked}`);
  return h("div.notice", [
    h("p", h("strong", heading), " ", consequence),
    postForm(
      "/join",
      { next, site_url: existing },
      h("p.buttons", button(`Recover ${member}`, { className: "quiet" })),
    ),
    h("p", "If you still have its key, you can ", move, "."),
  ]);
}
