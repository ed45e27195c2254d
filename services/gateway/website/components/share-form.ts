import { h } from "hastscript";
import { cleanLink } from "../../../../shared/links/link.ts";
import { looksPrivate } from "../../../../shared/links/looks-private.ts";
import { VERSION } from "../../../../shared/service/version.ts";
import { type Context, viewerOf } from "../context.ts";
import type { ShareValues } from "../share-values.ts";
import { button, field, keyField, noKeyLabel, postForm, suggestionList, URL_INPUT } from "./forms.ts";

/** Why the link of a new reweb looks private, if it does. */
export function privacyWarning({ url, id }: Pick<ShareValues, "url" | "id">): string | undefined {
  try {
    return id ? undefined : looksPrivate(cleanLink(url));
  } catch {
    return undefined; // Saving reports what is wrong with the link.
  }
}

/** The box holds the link that was asked about, so that a tick does not carry over to another. */
function privacyQuestion(values: Pick<ShareValues, "url" | "id">) {
  const warning = privacyWarning(values);
  if (!warning) return undefined;
  const box = h("input", { type: "checkbox", name: "public_link", value: values.url });
  return h("div.panel", [
    h("p", h("strong", "This link may be private. "), warning, " Every reweb is public."),
    h("label.choice", box, "Publish it anyway"),
  ]);
}

/** "Sign in" and "Join" submit this same form, so that the typed text is kept without JavaScript. */
export function shareForm(
  context: Context,
  { url, title, note, tags, via, id, before, renew, next }: ShareValues,
  ownTags: string[] = [],
) {
  const suggests = ownTags.length > 0;
  return postForm(
    "/share",
    { id, before, renew, next },
    field("Link", "url", { ...URL_INPUT, value: url, required: true, readOnly: id !== "" }),
    privacyQuestion({ url, id }),
    field("Title", "title", { value: title, hint: "Leave it empty to use the page's own." }),
    field("Note", "note", { value: note, rows: 5, hint: "Why is it worth reading? Markdown works." }),
    h(
      "div.pair",
      field("Tags", "tags", {
        value: tags,
        hint: "Separated by commas.",
        autoCapitalize: "none",
        list: suggests ? "own-tags" : undefined,
      }),
      field("Via", "via", { ...URL_INPUT, value: via, hint: "The site where you found it." }),
    ),
    suggests
      ? [suggestionList("own-tags", ownTags), h("script", { type: "module", src: `/assets/tags.js?v=${VERSION}` })]
      : undefined,
    viewerOf(context)
      ? h("p.buttons", button(id && !renew ? "Save changes" : "Reweb"))
      : h("div.panel#sign-in", [
          h("h2", "Sign in to publish this"),
          keyField(false),
          h(
            "p.buttons",
            button("Sign in and reweb"),
            button(noKeyLabel(context.instance.joining), {
              id: "join-first",
              className: "quiet",
              formAction: "/join/draft",
              formNoValidate: true,
            }),
          ),
          h("p.hint", "What you typed is kept either way."),
        ]),
  );
}
