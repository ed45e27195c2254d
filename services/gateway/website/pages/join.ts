import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../shared/contracts/records.ts";
import { parseInvite } from "../../../../shared/links/invite.ts";
import { parseSiteUrl, siteName } from "../../../../shared/links/site.ts";
import { briefly, catchProblem } from "../api-client.ts";
import { type Context, type Page, type PageResult, type Routes, readForm, readQuery } from "../context.ts";
import { MAX_REDIRECT_LENGTH } from "../forms/stamp.ts";
import { type Claim, claimOf, forgetClaim, shelveClaim, takeUpClaim } from "../joining/claims.ts";
import { latestFailure, rememberFailure } from "../joining/failed-check.ts";
import { addressPage, proofPage, provenPage } from "../joining/views.ts";
import { localPath, withQuery } from "../paths.ts";
import { sharePath, valuesFromForm } from "../share-values.ts";
import { latestWelcome, showWelcome, type Verification, welcomePage, welcomePath } from "./welcome.ts";

/** Longer than any real code. Anybody's link can set this cookie, so it must stay small. */
const MAX_INVITE_LENGTH = 100;

function keepInvite({ cookies }: Context, typed: string): void {
  cookies.set("invite", parseInvite(typed).code.slice(0, MAX_INVITE_LENGTH));
}

/** Each address has its own proof page, so that two tabs do not mix. */
function proofPath({ site_url }: Claim): string {
  return withQuery("/join", { site: site_url });
}

/** The site may have become a member since the claim was made, and then a check would revoke its keys. */
async function proofStep({ api }: Context, claim: Claim, next: string, problem?: Problem): Promise<Page> {
  const site = await briefly(api.get<Profile>(withQuery("/api/site", { site_url: claim.site_url })));
  const isMember = site !== undefined && siteName(site.site_url) === siteName(claim.site_url);
  const already_joined = claim.already_joined || isMember || problem?.code === "already_joined";
  return proofPage({ ...claim, already_joined }, next, problem);
}

function currentStep(context: Context, given: string): Page | Promise<Page> {
  const { cookies } = context;
  const query = readQuery(context);
  const site = query("site");
  const claim = site ? claimOf(cookies, site) : cookies.get("claim");
  const next = given || (claim || site ? localPath(cookies.get("next") ?? "") : "");

  if (query("invite")) {
    keepInvite(context, query("invite"));
    return addressPage(context, next, claim?.site_url);
  }
  if (claim) return proofStep(context, claim, next, site ? latestFailure(cookies, claim) : undefined);
  if (site && latestWelcome(context, site)) return provenPage(site, welcomePath(site));
  return addressPage(context, next, site);
}

/** Keeps the token of an earlier claim for the same address, since its tag may be on the site already. */
async function claimFor({ apiWith, cookies }: Context, typed: string): Promise<Claim> {
  const earlier = claimOf(cookies, parseSiteUrl(typed));
  // A member's key would get past the need for an invite here, only to be refused at the check.
  const registering = apiWith().send<Claim>("POST", "/api/register", {
    site_url: typed,
    invite: cookies.get("invite"),
  });
  if (!earlier) return registering;

  // Registering again still tells whether the invite is good, and whether the site is a member.
  const { token, tag, claim, expires_at } = earlier;
  return { ...(await registering), token, tag, claim, expires_at };
}

async function register(context: Context): Promise<PageResult> {
  const { cookies } = context;
  const form = readForm(context);
  const next = localPath(form("next"));
  if (form("invite")) keepInvite(context, form("invite"));

  const claim = await catchProblem(claimFor(context, form("site_url")));
  if (claim instanceof Problem) return addressPage(context, next, form("site_url"), claim);
  takeUpClaim(cookies, "claim", claim);
  cookies.clear("failed");
  // If `next` is too long for a cookie, show the proof page now and carry it in hidden fields.
  return cookies.set("next", next) ? { redirect: proofPath(claim) } : proofPage(claim, next);
}

async function check(context: Context): Promise<PageResult> {
  const { api, cookies } = context;
  const form = readForm(context);
  const next = localPath(form("next"));
  // The previous release's form names no site.
  const site = form("site") || (cookies.get("claim")?.site_url ?? "");
  const claim = claimOf(cookies, site);
  if (!claim) {
    const welcome = latestWelcome(context, site);
    return welcome ? toWelcome(context, welcome, next) : addressPage(context, next, site, noClaim());
  }

  const body = { claim: claim.claim, invite: cookies.get("invite"), only_new: !form("warned"), same_key: true };
  const result = await catchProblem(api.send<Verification>("POST", "/api/verify", body));
  if (result instanceof Problem) return refuseCheck(context, claim, next, result);

  forgetClaim(cookies, site);
  cookies.clear("failed");
  cookies.clear("invite");
  cookies.set("key", { api_key: result.api_key, site_url: result.site_url });
  cookies.set("welcome", result);
  return toWelcome(context, result, next);
}

function toWelcome(context: Context, welcome: Verification, next: string): PageResult {
  if (!context.cookies.set("next", next))
    return { ...welcomePage(context, welcome, next), address: welcomePath(welcome.site_url) };
  return { redirect: welcomePath(welcome.site_url) };
}

function refuseCheck(context: Context, claim: Claim, next: string, problem: Problem): PageResult | Promise<Page> {
  const { cookies } = context;
  if (problem.code === "claim_invalid") forgetClaim(cookies, claim.site_url);
  if (["claim_invalid", "invite_required"].includes(problem.code)) {
    return addressPage(context, next, claim.site_url, problem);
  }
  const canRedirect = cookies.set("next", next) && rememberFailure(cookies, claim, problem);
  return canRedirect ? { redirect: proofPath(claim) } : proofStep(context, claim, next, problem);
}

function noClaim(): Problem {
  const detail = "This browser has no check of that site under way. Allow cookies here, and give your address again.";
  return new Problem(422, "claim_invalid", detail);
}

function cancel(context: Context): PageResult {
  const next = localPath(readForm(context)("next"));
  shelveClaim(context.cookies, "claim");
  const redirect = withQuery("/join", { next });
  return redirect.length > MAX_REDIRECT_LENGTH ? addressPage(context, next) : { redirect };
}

function joinFromShareForm(context: Context): Page | Promise<Page> {
  const next = sharePath(valuesFromForm(readForm(context)));
  if (context.cookies.get("claim")) context.cookies.set("next", next);
  return currentStep(context, next);
}

export const joinRoutes: Routes = {
  "/join": { GET: (context) => currentStep(context, localPath(readQuery(context)("next"))), POST: register },
  "/join/check": { POST: check },
  "/join/cancel": { POST: cancel },
  "/join/draft": { POST: joinFromShareForm },
  "/welcome": { GET: showWelcome },
};
