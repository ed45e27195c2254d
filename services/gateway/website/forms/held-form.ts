import { h } from "hastscript";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { button, errorNotice, hiddenFields, keyField, postForm } from "../components/forms.ts";
import { type Context, currentPath, isUpload, type Page, readForm, viewerOf } from "../context.ts";
import { signInWith } from "../pages/sign-in.ts";
import { shownName } from "../readable-host.ts";
import { hasMovedTo } from "../session.ts";
import { textList } from "./edits.ts";
import { FORM_ID, FORM_SITE, startingPage } from "./stamp.ts";

/** The fields in which people write, with their labels. A held form shows these, so that they can be copied. */
const WRITTEN = {
  url: "Link",
  title: "Title",
  note: "Note",
  tags: "Tags",
  description: "Description",
  reason: "Report",
};

/** Marks a held form that comes back with a key to sign in with. */
const SIGNING_IN = "signing_in";

/** More than any form of ours has. Each is an element to render, and anybody can send them. */
const MOST_FIELDS_HELD = 2 * LIMITS.follows;

const CURED_BY_A_KEY = ["member_changed", "scope_insufficient"];

/** Signs in if the form brings a key for that. Then refuses a form that was made for another member. */
export async function checkSender(context: Context): Promise<void> {
  const form = readForm(context);
  if (form(SIGNING_IN)) await signInWith(context, form("key"));

  const [madeFor, viewer] = [form(FORM_SITE), viewerOf(context)];
  if (!madeFor || !viewer || siteName(madeFor) === siteName(viewer)) return;
  if (await hasMovedTo(context, madeFor, viewer)) return;
  const detail = `That page was opened as ${shownName(madeFor)}, and this browser is now signed in as ${shownName(viewer)}.`;
  throw new Problem(409, "member_changed", `Nothing changed. ${detail}`);
}

/** Whether `heldFormPage` can answer this refusal. A file cannot be held. */
export function canHoldForm({ request, form }: Context, { status, code }: Problem): boolean {
  if (request.method !== "POST" || isUpload(request) || form.size > MOST_FIELDS_HELD) return false;
  return status === 401 || CURED_BY_A_KEY.includes(code);
}

/** Holds a form that needs a sign-in, a full key or another member, and offers to send it again with all that was typed. */
export function heldFormPage(context: Context, problem: Problem): Page {
  const form = readForm(context);
  const held = [...context.form].filter(([name]) => ![FORM_ID, FORM_SITE, SIGNING_IN, "key"].includes(name));
  const resend = (hidden: Record<string, string>, ...rest: Parameters<typeof postForm>[2][]) =>
    postForm(currentPath(context), hidden, hiddenFields(held), ...rest);
  const written = Object.fromEntries(Object.keys(WRITTEN).map((name) => [name, form(name) || undefined]));
  const otherMember = problem.code === "scope_insufficient" ? undefined : viewerOf(context);
  const title = otherMember ? "That form was for another member" : "Sign in to finish";
  return {
    title,
    problem,
    address: null,
    main: [
      h("h1", title),
      errorNotice(problem),
      h("p", "What you sent is kept on this page, and nothing is saved yet."),
      textList(written, WRITTEN),
      resend(
        { [SIGNING_IN]: "1", [FORM_SITE]: form(FORM_SITE) },
        keyField(true),
        h("p.buttons", button("Sign in and send it")),
      ),
      otherMember && resend({}, h("p.buttons", button(`Send it as ${shownName(otherMember)}`, { className: "quiet" }))),
      h("p", h("a", { href: startingPage(context) || "/" }, "Cancel")),
    ],
  };
}
