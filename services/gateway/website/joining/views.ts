import { h } from "hastscript";
import type { Joining } from "../../../../shared/contracts/instance.ts";
import type { Problem } from "../../../../shared/contracts/problem.ts";
import { addressWarning } from "../components/address-warning.ts";
import { button, errorNotice, field, postForm, URL_INPUT } from "../components/forms.ts";
import { joinSteps } from "../components/navigation.ts";
import { waysToProve } from "../components/proof-help.ts";
import { date } from "../components/text.ts";
import type { Context, Page } from "../context.ts";
import { FORM_ID } from "../forms/stamp.ts";
import { MOVE_PATH } from "../pages/settings/move.ts";
import { signInForm } from "../pages/sign-in.ts";
import { shownName } from "../readable-host.ts";
import type { Claim } from "./claims.ts";
import { failedCheck } from "./failed-check.ts";

const OPENINGS: Record<Joining, [heading: string, lead: string]> = {
  open: [
    "Join with your website",
    "Here your website is your name. Show that it is yours, and you get a key and a feed.",
  ],
  invite: [
    "Join with an invite",
    "New members need an invite. Here your website is your name, so you also show that it is yours.",
  ],
  closed: [
    "Joining is closed",
    "No new members are taken. If you are a member and lost your key, give your address to get a new one.",
  ],
};

export function addressPage({ instance, cookies }: Context, next: string, typed = "", problem?: Problem): Page {
  const [heading, lead] = OPENINGS[instance.joining];
  const hint = "Any site or hosted blog of yours, such as alice.example or tilde.example/~bob.";
  const inviteHint = `Its link or code. For one, ask ${instance.contact ?? "the person who runs this website"}. Members need none.`;
  const invite = field("Your invite", "invite", { ...URL_INPUT, value: cookies.get("invite"), hint: inviteHint });
  return {
    title: "Join",
    problem,
    main: [
      instance.joining === "closed" ? undefined : joinSteps(0),
      h("h1", heading),
      h("p.lead", lead),
      errorNotice(problem),
      postForm(
        "/join",
        { next },
        field("Your website's address", "site_url", { ...URL_INPUT, value: typed, required: true, hint }),
        instance.joining === "invite" ? invite : undefined,
        h("p.buttons", button("Continue")),
      ),
      h(
        "p.hint",
        "What you share is public. ",
        h("a", { href: "/about" }, "See the rules, the contact and what is stored"),
        ".",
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

export function proofPage(claim: Claim, next: string, problem?: Problem): Page {
  const site = claim.site_url;
  const name = shownName(site);
  const recovery = `${name} is already a member. Passing the check gives you a new key and revokes every earlier one.`;
  // A check is safe to repeat, and must look again each time, so an empty id keeps its answer from being replayed.
  const alwaysSent = h("input", { type: "hidden", name: FORM_ID, value: "" });
  return {
    title: "Prove your site",
    problem,
    main: [
      joinSteps(1),
      h("h1", "Show that ", h("em", name), " is yours"),
      failedCheck(problem, "Not proven yet. Here is what was tried; any one of these is enough."),
      claim.already_joined && problem?.code !== "already_joined" ? h("p.notice", recovery) : undefined,
      addressWarning(claim, next),
      waysToProve(claim),
      postForm(
        "/join/check",
        { next, site, warned: claim.already_joined ? "1" : "" },
        alwaysSent,
        h("p.buttons", button(problem ? "Check again" : "Check my site")),
      ),
      h("p.hint", "No hurry: this browser keeps your place until ", date(claim.expires_at), "."),
      postForm("/join/cancel", { next, site }, button("Use another address", { className: "plain" })),
      h("section", h("h2", "Have a key already?"), signInForm(next)),
    ],
  };
}

/** What Back shows from the welcome page. A redirect here would trap the Back button. */
export function provenPage(siteUrl: string, welcomePath: string): Page {
  return {
    title: "Your site is proven",
    main: [
      joinSteps(2),
      h("h1", h("em", shownName(siteUrl)), " is proven"),
      h("p.buttons", h("a.button", { href: welcomePath }, "Show my key")),
    ],
  };
}
