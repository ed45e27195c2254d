import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { parseSiteUrl, siteName } from "../../../../shared/links/site.ts";
import { catchProblem } from "../api-client.ts";
import { addressWarning } from "../components/address-warning.ts";
import { button, errorNotice, field, postForm, URL_INPUT } from "../components/forms.ts";
import { joinSteps } from "../components/navigation.ts";
import { waysToProve } from "../components/proof-help.ts";
import { date } from "../components/text.ts";
import { type Context, type Page, type PageResult, type Routes, readForm, readQuery } from "../context.ts";
import type { Cookie } from "../cookies.ts";
import { localPath } from "../paths.ts";
import { sharePath, valuesFromForm } from "../share-values.ts";
import { MOVE_PATH } from "./settings/move.ts";
import { signInForm } from "./sign-in.ts";
import { type Verification, welcomePage } from "./welcome.ts";

type Claim = Cookie<"claim">;

function addressPage(next: string, typed = "", problem?: Problem): Page {
  const hint = "Any site or hosted blog of yours, such as alice.example or tilde.example/~bob.";
  return {
    title: "Join",
    problem,
    main: [
      joinSteps(0),
      h("h1", "Join with your website"),
      h("p.lead", "Here your website is your name. Show that it is yours, and you get a key and a feed."),
      errorNotice(problem),
      postForm(
        "/join",
        { next },
        field("Your website's address", "site_url", { ...URL_INPUT, value: typed, required: true, hint }),
        h("p.buttons", button("Continue")),
      ),
      h("section", h("h2", "Already a member?"), signInForm(next)),
      h("section", [
        h("h2", "Has your website moved?"),
        h("p", "Do not join again. ", h("a", { href: MOVE_PATH }, "Move your site"), ", and your readers come along."),
      ]),
      h("section", [
        h("h2", "Lost your key?"),
        h("p", "Give your address above and prove your site again. Your rewebs stay, and every earlier key stops."),
      ]),
    ],
  };
}

function proofPage(claim: Claim, next: string, problem?: Problem): Page {
  const name = siteName(claim.site_url);
  const recovery = `${name} is already a member. Passing the check gives you a new key and revokes every earlier one.`;
  return {
    title: "Prove your site",
    problem,
    main: [
      joinSteps(1),
      h("h1", "Show that ", h("em", name), " is yours"),
      errorNotice(problem, "Not proven yet."),
      claim.already_joined ? h("p.notice", recovery) : undefined,
      addressWarning(claim, next),
      waysToProve(claim),
      postForm("/join/check", { next }, h("p.buttons", button(problem ? "Check again" : "Check my site"))),
      h("p.hint", "No hurry: this browser keeps your place until ", date(claim.expires_at), "."),
      postForm("/join/cancel", { next }, button("Use another address", { className: "plain" })),
      h("section", h("h2", "Have a key already?"), signInForm(next)),
    ],
  };
}

function currentStep({ cookies }: Context, given: string): Page {
  const claim = cookies.get("claim");
  return claim ? proofPage(claim, given || localPath(cookies.get("next") ?? "")) : addressPage(given);
}

/** Reuses the pending claim for the same address, since its tag may be on the site already. */
async function claimFor({ api, cookies }: Context, typed: string): Promise<Claim> {
  const pending = cookies.get("claim");
  if (pending?.site_url === parseSiteUrl(typed) && Date.parse(pending.expires_at) > Date.now()) return pending;
  return api.send("POST", "/api/register", { site_url: typed });
}

async function register(context: Context): Promise<PageResult> {
  const form = await readForm(context);
  const next = localPath(form("next"));
  const claim = await catchProblem(claimFor(context, form("site_url")));
  if (claim instanceof Problem) return addressPage(next, form("site_url"), claim);
  context.cookies.set("claim", claim);
  // If `next` is too long for a cookie, show the proof page now and carry it in hidden fields.
  return context.cookies.set("next", next) ? { redirect: "/join" } : proofPage(claim, next);
}

async function check(context: Context): Promise<PageResult> {
  const { api, cookies } = context;
  const next = localPath((await readForm(context))("next"));
  const claim = cookies.get("claim");
  if (!claim) return cookies.get("key") ? { redirect: "/settings/keys" } : addressPage(next, "", noClaim());
  const result = await catchProblem(api.send<Verification>("POST", "/api/verify", { claim: claim.claim }));
  if (result instanceof Problem && result.code !== "claim_invalid") return proofPage(claim, next, result);
  forgetClaim(context);
  if (result instanceof Problem) return addressPage(next, claim.site_url, result);
  cookies.set("key", { api_key: result.api_key, site_url: result.site_url });
  return welcomePage(result, next);
}

function noClaim(): Problem {
  const detail = "This browser has no registration under way. Allow cookies here, and give your address again.";
  return new Problem(422, "claim_invalid", detail);
}

function forgetClaim({ cookies }: Context): void {
  cookies.clear("claim");
  cookies.clear("next");
}

async function cancel(context: Context): Promise<PageResult> {
  forgetClaim(context);
  return addressPage(localPath((await readForm(context))("next")));
}

async function joinFromShareForm(context: Context): Promise<PageResult> {
  const next = sharePath(valuesFromForm(await readForm(context)));
  if (context.cookies.get("claim")) context.cookies.set("next", next);
  return currentStep(context, next);
}

export const joinRoutes: Routes = {
  "/join": { GET: (context) => currentStep(context, localPath(readQuery(context)("next"))), POST: register },
  "/join/check": { POST: check },
  "/join/cancel": { POST: cancel },
  "/join/draft": { POST: joinFromShareForm },
};
