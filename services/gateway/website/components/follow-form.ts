import { h } from "hastscript";
import { type Context, viewerOf } from "../context.ts";
import { wordsOf } from "../languages.ts";
import { withQuery } from "../paths.ts";
import { shownName } from "../readable-host.ts";
import { button, keyField, noKeyLabel, postForm } from "./forms.ts";
import { avatar } from "./text.ts";

export type FollowAction = "follow" | "unfollow";

export interface Choice {
  site_url: string;
  title?: string | null;
}

export const ACTION_LABELS = { follow: "Follow", unfollow: "Unfollow" };

/** Sites to follow or unfollow in one step, all ticked. Signed out, it takes a key too, so that the ticks are kept. */
export function followForm(context: Context, action: FollowAction, choices: Choice[], next: string) {
  const noKey = noKeyLabel(context.instance.joining);
  const label = choices.length > 1 ? `${ACTION_LABELS[action]} these` : ACTION_LABELS[action];
  const join = withQuery("/join", { next: withQuery("/follow", { site: choices[0]?.site_url, next }) });
  return postForm(
    `/${action}`,
    { next },
    h("ul.entries", choices.map(choiceRow)),
    viewerOf(context)
      ? h("p.buttons.sticky", button(label), h("a.button.quiet", { href: next }, "Cancel"))
      : h("div.panel", [
          keyField(true),
          h("p.buttons", button(`Sign in and ${action}`), h("a.button.quiet", { href: join }, noKey)),
        ]),
  );
}

function choiceRow({ site_url, title }: Choice) {
  const name = shownName(site_url);
  return h(
    "li.entry.compact",
    h("label.choice", [
      h("input", { type: "checkbox", name: "site", value: site_url, checked: true }),
      avatar(site_url),
      h(
        "span",
        h("strong", h("bdi", title ? wordsOf(site_url) : {}, title ?? name)),
        title && [" ", h("span.source", name)],
      ),
    ]),
  );
}
