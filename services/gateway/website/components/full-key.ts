import { h } from "hastscript";
import { button, field, postForm } from "./forms.ts";

/** Says how a browser that can only share gets a full key, and returns to `next` once it has one. */
export function fullKeyHelp(next: string) {
  const key = field("A full key", "key", {
    type: "password",
    autoComplete: "current-password",
    required: true,
    hint: "The key that you got on joining is one.",
  });
  return h("div.panel", [
    h("h2", "This needs a full key"),
    h("p", "This browser's key can read, share and edit your rewebs. For the rest, sign in with a full key."),
    postForm("/sign-in", { next }, key, h("p.buttons", button("Sign in"))),
    h("p.hint", [
      "Or, in a browser that has one, open Settings and Keys, and sign this one in with full access. ",
      "If you have lost every full key, ",
      h("a", { href: "/join" }, "prove your site again"),
      ".",
    ]),
  ]);
}
