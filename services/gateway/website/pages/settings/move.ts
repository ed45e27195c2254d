import { h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { parseSiteUrl, siteName } from "../../../../../shared/links/site.ts";
import { catchProblem } from "../../api-client.ts";
import { contactPageLink } from "../../components/contact.ts";
import { button, field, postForm, URL_INPUT } from "../../components/forms.ts";
import { waysToProve } from "../../components/proof-help.ts";
import { date } from "../../components/text.ts";
import { type Context, type PageResult, type Routes, readForm, readQuery, requireSession } from "../../context.ts";
import { type Claim, claimOf, forgetClaim, shelveClaim, takeUpClaim } from "../../joining/claims.ts";
import { triedList } from "../../joining/failed-check.ts";
import { shownName } from "../../readable-host.ts";
import type { Verification } from "../welcome.ts";
import { type SectionView, sectionView } from "./section.ts";

export const MOVE_PATH = "/settings/account/move";

function addressView(context: Context, typed: string, problem?: Problem): SectionView {
  const name = shownName(requireSession(context).site_url);
  return sectionView(
    problem,
    h("h2", "Move to a new address"),
    h("p", "Your rewebs, keys, profile and followers come with you, and your old feed and page lead to the new ones."),
    h("p", `You will show that both ${name} and the new address are yours. You can move once a day.`),
    postForm(
      MOVE_PATH,
      {},
      field("Your website's new address", "site_url", { ...URL_INPUT, value: typed, required: true }),
      h("p.buttons", button("Continue")),
    ),
  );
}

function proofView(context: Context, claim: Claim, problem?: Problem): SectionView {
  const [from, to] = [shownName(requireSession(context).site_url), shownName(claim.site_url)];
  const unproven =
    problem?.code === "old_address_unproven" ? `${from} must agree to the move` : `${to} is not proven yet`;
  const sentence = `Nothing has moved, because ${unproven}. Here is what was tried.`;
  return sectionView(
    problem?.tried ? new Problem(problem.status, problem.code, sentence) : problem,
    problem?.tried && triedList(problem.tried),
    h("h2", `Move from ${from} to ${to}`),
    h("h3", `1. Show that ${to} is yours`),
    waysToProve(claim),
    h("h3", `2. Show that ${from} agrees`),
    h("p", `Put the same tag on ${from} too, or make it redirect to ${to}. A stolen key alone cannot move your site.`),
    h("p.hint", `If you joined by a code in your blog's tagline, put this one there: `, h("code", claim.token)),
    h(
      "p.hint",
      `If ${from} is no longer yours, `,
      contactPageLink("ask the person who runs this website"),
      " to move your site.",
    ),
    postForm(`${MOVE_PATH}/check`, { to: claim.site_url }, h("p.buttons", button("Check and move"))),
    h("p.hint", "No hurry: this browser keeps your place until ", date(claim.expires_at), "."),
    postForm(`${MOVE_PATH}/cancel`, { to: claim.site_url }, button("Use another address", { className: "plain" })),
  );
}

function currentStep(context: Context): SectionView {
  const claim = context.cookies.get("move");
  const suggested = readQuery(context)("to");
  return claim && !suggested ? proofView(context, claim) : addressView(context, suggested);
}

/** Reuses a pending claim for the same address, from here or from the join page, since its tag may be up already. */
async function claimFor({ api, cookies }: Context, typed: string): Promise<Claim> {
  const siteUrl = parseSiteUrl(typed);
  const earlier = claimOf(cookies, siteUrl);
  const pending = earlier?.already_joined ? undefined : earlier;
  const claim = pending ?? (await api.send<Claim>("POST", "/api/register", { site_url: typed }));
  if (!claim.already_joined) return claim;
  const detail = `${shownName(siteUrl)} is a member already. Give an address that has not joined.`;
  throw new Problem(409, "site_exists", detail);
}

async function begin(context: Context): Promise<PageResult<SectionView>> {
  requireSession(context);
  const typed = readForm(context)("site_url");
  const claim = await catchProblem(claimFor(context, typed));
  if (claim instanceof Problem) return addressView(context, typed, claim);
  takeUpClaim(context.cookies, "move", claim);
  return { redirect: MOVE_PATH };
}

async function check(context: Context): Promise<PageResult<SectionView>> {
  const { api, cookies } = context;
  const session = requireSession(context);
  const to = readForm(context)("to");
  const claim = cookies.get("move");
  if (siteName(session.site_url) === siteName(to)) return finish(context, to);
  if (claim?.site_url !== to) return addressView(context, to, notUnderWay());

  const moved = await catchProblem(api.send<Verification>("POST", "/api/verify", { claim: claim.claim, move: true }));
  if (!(moved instanceof Problem)) {
    cookies.set("key", { ...session, site_url: moved.site_url });
    return finish(context, to);
  }
  if (moved.code !== "claim_invalid") return proofView(context, claim, moved);
  forgetClaim(cookies, to);
  return addressView(context, to, notUnderWay());
}

function notUnderWay(): Problem {
  return new Problem(
    422,
    "claim_invalid",
    "Nothing changed, because that move is no longer under way. Begin it again.",
  );
}

function finish({ cookies }: Context, to: string): PageResult<SectionView> {
  forgetClaim(cookies, to);
  return { redirect: "/settings/account?done=moved" };
}

/** A stale page must not cancel a move to another address, whose tag may be up already. */
function cancel(context: Context): PageResult<SectionView> {
  if (context.cookies.get("move")?.site_url === readForm(context)("to")) shelveClaim(context.cookies, "move");
  return { redirect: MOVE_PATH };
}

export const moveRoutes: Routes<SectionView> = {
  [MOVE_PATH]: { GET: currentStep, POST: begin },
  [`${MOVE_PATH}/check`]: { POST: check },
  [`${MOVE_PATH}/cancel`]: { POST: cancel },
};
