import { h } from "hastscript";
import type { WebmentionStatus } from "../../../../shared/contracts/webmentions.ts";
import { type Api, optional, pathWithId } from "../api-client.ts";
import type { Fields } from "../context.ts";
import { inVisitorsWords } from "../visitors-words.ts";
import { hiddenFields } from "./forms.ts";

/** The profile's checkbox. `sent` is a refused form, whose state is shown again. */
export function webmentionsChoice(saved: boolean, sent: Fields) {
  const before = sent("webmentions_before") || (saved ? "on" : "off");
  const checked = changedWebmentions(sent) ?? before === "on";
  return h("div.checkbox-field", [
    hiddenFields([["webmentions_before", before]]),
    h("label.choice", [
      h("input", { type: "checkbox", name: "webmentions", value: "on", checked, ariaDescribedBy: "webmentions-hint" }),
      "Tell authors when I reweb their pages",
    ]),
    h("p.hint#webmentions-hint", "A site that takes Webmentions may then show your reweb, with your name and note."),
  ]);
}

/** The new choice, if the box was changed in this form. A stale form therefore leaves a newer choice alone. */
export function changedWebmentions(form: Fields): boolean | undefined {
  const before = form("webmentions_before");
  const isTicked = form("webmentions") !== "";
  return before === "" || isTicked === (before === "on") ? undefined : isTicked;
}

/** For a reweb's owner: whether the page's author was told. */
export async function mentionNotice(api: Api, rewebId: string) {
  const status = await optional(api.get<WebmentionStatus>(`${pathWithId("/api/rewebs", rewebId)}/webmention`));
  return status && h("p.hint.mention", `Only you see this: ${inVisitorsWords(status.detail)}`);
}
