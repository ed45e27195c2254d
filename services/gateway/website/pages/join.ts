import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { parseSiteUrl, siteName } from "../../../../shared/links/site.ts";
import { attempt } from "../api-client.ts";
import { ADDRESS, button, copyable, field, postForm, refusalNotice } from "../components/forms.ts";
import { joinSteps } from "../components/navigation.ts";
import { hostHints, otherProofs } from "../components/proof-help.ts";
import { date } from "../components/text.ts";
import { type Answer, type Context, formOf, type Page, queryOf, type Routes } from "../context.ts";
import type { Cookie } from "../cookies.ts";
import { localPath } from "../paths.ts";
import { sharePath, typedDraft } from "../share-values.ts";
import { signInForm } from "./sign-in.ts";
import { type Verification, welcomePage } from "./welcome.ts";

type Claim = Cookie<"claim">;

function addressPage(next: string, typed = "", problem?: Problem): Page {
  const hint = "Any site that you can edit, such as alice.example or tilde.example/~bob.";
  return {
    title: "Join",
    problem,
    main: [
      joinSteps(0),
      h("h1", "Join with your website"),
      h("p.lead", "Here your website is your name. Show that it is yours, and you get a key and a feed."),
      refusalNotice(problem),
      postForm(
        "/join",
        { next },
        field("Your website's address", "site_url", { ...ADDRESS, value: typed, required: true, hint }),
        h("p.buttons", button("Continue")),
      ),
      h("section", h("h2", "Already a member?"), signInForm(next)),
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
      refusalNotice(problem, "Not proven yet."),
      claim.already_joined ? h("p.notice", recovery) : undefined,
      h("p.lead", "Put this tag in the ", h("code", "<head>"), " of your home page, and publish it."),
      copyable("the tag", claim.tag),
      hostHints(),
      otherProofs(claim),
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

/** The same address keeps its claim, since its tag may be on the site already. */
async function claimFor({ api, cookies }: Context, typed: string): Promise<Claim> {
  const pending = cookies.get("claim");
  if (pending?.site_url === parseSiteUrl(typed) && Date.parse(pending.expires_at) > Date.now()) return pending;
  return api.send("POST", "/api/register", { site_url: typed });
}

async function register(context: Context): Promise<Answer> {
  const form = await formOf(context);
  const next = localPath(form("next"));
  const claim = await attempt(claimFor(context, form("site_url")));
  if (claim instanceof Problem) return addressPage(next, form("site_url"), claim);
  context.cookies.set("claim", claim);
  // A draft too long for a cookie travels in the forms alone.
  return context.cookies.set("next", next) ? { redirect: "/join" } : proofPage(claim, next);
}

async function check(context: Context): Promise<Answer> {
  const { api, cookies } = context;
  const next = localPath((await formOf(context))("next"));
  const claim = cookies.get("claim");
  if (!claim) return cookies.get("key") ? { redirect: "/settings/keys" } : addressPage(next, "", noClaim());
  const result = await attempt(api.send<Verification>("POST", "/api/verify", { claim: claim.claim }));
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

async function cancel(context: Context): Promise<Answer> {
  forgetClaim(context);
  return addressPage(localPath((await formOf(context))("next")));
}

async function joinWithDraft(context: Context): Promise<Answer> {
  const next = sharePath(typedDraft(await formOf(context)));
  if (context.cookies.get("claim")) context.cookies.set("next", next);
  return currentStep(context, next);
}

export const joinRoutes: Routes = {
  "/join": { GET: (context) => currentStep(context, localPath(queryOf(context)("next"))), POST: register },
  "/join/check": { POST: check },
  "/join/cancel": { POST: cancel },
  "/join/draft": { POST: joinWithDraft },
};
