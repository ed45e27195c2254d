import { h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { button, field, postForm, TRANSIENT_INPUT, URL_INPUT } from "../../components/forms.ts";
import { type Context, type PageResult, readForm, requireSession } from "../../context.ts";
import { isSameName, shownName } from "../../readable-host.ts";
import { endSession } from "../../session.ts";
import { MOVE_PATH, moveRoutes } from "./move.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings/account";

function accountView(context: Context, problem?: Problem): SectionView {
  const name = shownName(requireSession(context).site_url);
  const exportFirst = h("a", { href: "/settings/imports#export" }, "Export your rewebs");
  return sectionView(
    problem,
    h("h2", "Sign out"),
    h("p", "This browser is signed in as ", h("strong", name), ". You will need a key to sign in again."),
    postForm("/sign-out", {}, h("p.buttons", button("Sign out", { className: "quiet" }))),
    h("section", [
      h("h2", "Move your site"),
      h("p", "If your website has a new address, take your rewebs and your readers with you."),
      h("p.buttons", h("a.button.quiet", { href: MOVE_PATH }, "Move to a new address")),
    ]),
    h("section", [
      h("h2", "Delete your site"),
      context.cookies.get("key")?.scope === "share" ? h("p.notice", "You will be asked for a full key.") : undefined,
      h("p", "This removes your profile, keys, feed and rewebs for good. ", exportFirst, " first, to keep them."),
      postForm(
        `${PATH}/delete`,
        {},
        field(`Type ${name} to confirm`, "confirm", { ...URL_INPUT, ...TRANSIENT_INPUT, required: true }),
        h("p.buttons", button("Delete my site", { className: "danger" })),
      ),
    ]),
  );
}

async function deleteSite(context: Context): Promise<PageResult<SectionView>> {
  const { site_url } = requireSession(context);
  if (!isSameName(readForm(context)("confirm"), site_url)) {
    const detail = `Nothing was deleted. Type ${shownName(site_url)} to confirm.`;
    return accountView(context, new Problem(422, "not_confirmed", detail));
  }
  await context.api.send("DELETE", "/api/me");
  endSession(context);
  return { redirect: "/?done=left" };
}

export const accountSection: Section = {
  tab: "Account",
  label: "Account",
  path: PATH,
  position: 60,
  opensWithShareKey: true,
  routes: { [PATH]: { GET: accountView }, [`${PATH}/delete`]: { POST: deleteSite }, ...moveRoutes },
};
