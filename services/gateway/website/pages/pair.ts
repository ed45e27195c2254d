import { h } from "hastscript";
import type { PairingPreview, Redemption } from "../../../../shared/contracts/keys.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { catchProblem } from "../api-client.ts";
import { button, errorNotice, field, hiddenFields, postForm } from "../components/forms.ts";
import { type Context, type Page, type PageResult, type Routes, readForm, readQuery, viewerOf } from "../context.ts";
import { localPath, withParameters } from "../paths.ts";
import { shownName } from "../readable-host.ts";
import { afterSigningIn } from "./sign-in.ts";

const PATH = "/pair";

const POWERS = {
  share: "It will be able to read, share and edit that site's rewebs.",
  full: "It will have full access to that site, which includes deleting it.",
};

function codePage(context: Context, next: string, code = "", problem?: Problem): Page {
  const title = "Sign in with a code";
  const viewer = viewerOf(context);
  const goOn = h("a", { href: next || "/" }, "Go on");
  const hint = "A signed-in browser makes one in Settings, under Keys.";
  return {
    title,
    problem,
    main: [
      h("h1", title),
      errorNotice(problem),
      viewer && h("p", `This browser is signed in as ${shownName(viewer)}. `, goOn, "."),
      h("form", { method: "get", action: PATH }, [
        ...hiddenFields([["next", next]]),
        field("The code", "code", { value: code, required: true, autoComplete: "off", autoCapitalize: "none", hint }),
        h("p.buttons", button("Continue")),
      ]),
    ],
  };
}

/** Uses nothing up, since scanners and chat apps open a link to preview it. */
async function confirmPage(context: Context): Promise<Page> {
  const code = readQuery(context)("code");
  const next = localPath(readQuery(context)("next"));
  if (code === "") return codePage(context, next);
  const pairing = await catchProblem(context.api.send<PairingPreview>("POST", "/api/pairings/preview", { code }));
  if (pairing instanceof Problem) return codePage(context, next, code, pairing);

  const name = shownName(pairing.site_url);
  const cancel = h("a.button.quiet", { href: next || "/" }, "Cancel");
  const viewer = viewerOf(context);
  return {
    title: `Sign in as ${name}?`,
    main: [
      h("h1", "Sign in as ", h("em", name), "?"),
      h("p.lead", "This browser gets a key of its own. ", POWERS[pairing.scope]),
      viewer &&
        h("p.notice", `This browser is signed in as ${shownName(viewer)}, and will forget the key that it has.`),
      h("p", "Go on only if that is your site, and you made this code yourself."),
      postForm(PATH, { code, next }, h("p.buttons", button("Sign in"), cancel)),
    ],
  };
}

async function redeem(context: Context): Promise<PageResult> {
  const code = readForm(context)("code");
  const next = localPath(readForm(context)("next"));
  const redeemed = await catchProblem(context.api.send<Redemption>("POST", "/api/pairings/redeem", { code }));
  if (redeemed instanceof Problem) return codePage(context, next, code, redeemed);
  context.cookies.set("key", redeemed);
  return afterSigningIn(context, withParameters(next || "/", { done: "paired" }));
}

export const pairRoutes: Routes = { [PATH]: { GET: confirmPage, POST: redeem } };
