import { h } from "hastscript";
import type { ShareValues } from "../share-values.ts";
import { button, field, keyField, postForm, URL_INPUT } from "./forms.ts";

/** "Sign in" and "Join" submit this same form, so that the typed text is kept without JavaScript. */
export function shareForm({ url, title, note, tags, via, id, tags_before, renew }: ShareValues, signedIn: boolean) {
  return postForm(
    "/share",
    { id, tags_before, renew },
    field("Link", "url", { ...URL_INPUT, value: url, required: true, readOnly: id !== "" }),
    field("Title", "title", { value: title, hint: "Leave it empty to use the page's own." }),
    field("Note", "note", { value: note, rows: 5, hint: "Why is it worth reading? Markdown works." }),
    h(
      "div.pair",
      field("Tags", "tags", { value: tags, hint: "Separated by commas.", autoCapitalize: "none" }),
      id ? undefined : field("Via", "via", { ...URL_INPUT, value: via, hint: "The site where you found it." }),
    ),
    signedIn
      ? h("p.buttons", button(id && !renew ? "Save changes" : "Reweb"))
      : h("div.panel", [
          h("h2", "Sign in to publish this"),
          keyField(false),
          h(
            "p.buttons",
            button("Sign in and reweb"),
            button("Join first", { className: "quiet", formAction: "/join/draft", formNoValidate: true }),
          ),
          h("p.hint", "What you typed is kept either way."),
        ]),
  );
}
