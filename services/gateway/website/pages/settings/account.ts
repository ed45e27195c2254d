import { h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { siteName } from "../../../../../shared/links/site.ts";
import { ADDRESS, button, field, postForm } from "../../components/forms.ts";
import { type Answer, type Context, formOf, member, type Page, type Routes } from "../../context.ts";
import { settingsPage } from "./section.ts";

const PATH = "/settings/account";

function accountPage(context: Context, problem?: Problem): Page {
  const name = siteName(member(context).site_url);
  const exportFirst = h("a", { href: "/settings/imports#export" }, "Export your rewebs");
  return settingsPage(
    PATH,
    problem,
    h("h2", "Sign out"),
    h("p", "This browser is signed in as ", h("strong", name), ". You will need a key to sign in again."),
    postForm("/sign-out", {}, h("p.buttons", button("Sign out", { className: "quiet" }))),
    h("section", [
      h("h2", "Delete your site"),
      h("p", "This removes your profile, keys, feed and rewebs for good. ", exportFirst, " first, to keep them."),
      postForm(
        `${PATH}/delete`,
        {},
        field(`Type ${name} to confirm`, "confirm", { ...ADDRESS, required: true, autoComplete: "off" }),
        h("p.buttons", button("Delete my site", { className: "danger" })),
      ),
    ]),
  );
}

async function deleteSite(context: Context): Promise<Answer> {
  const name = siteName(member(context).site_url);
  if (siteName((await formOf(context))("confirm").trim()) !== name) {
    return accountPage(context, new Problem(422, "not_confirmed", `Nothing was deleted. Type ${name} to confirm.`));
  }
  await context.api.send("DELETE", "/api/me");
  context.cookies.clear("key");
  return { redirect: "/?done=left" };
}

export const accountRoutes: Routes = { [PATH]: { GET: accountPage }, [`${PATH}/delete`]: { POST: deleteSite } };
