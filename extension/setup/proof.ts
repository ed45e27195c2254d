import type { z } from "zod";
import type { verification } from "../../shared/contracts/identity.ts";
import { siteName } from "../../shared/links/site.ts";
import { send } from "../core/api.ts";
import { sendCommand } from "../core/messages.ts";
import type { Joining } from "../core/state.ts";
import { button, type Child, errorLine, h } from "../ui/dom.ts";
import { card, copyable, pageHeading } from "./components.ts";

async function verify({ server, claim }: Joining): Promise<void> {
  const { body } = await send<z.output<typeof verification>>({ server }, "POST", "/api/verify", { claim });
  await sendCommand("setAccount", { server, key: body.api_key, siteUrl: body.site_url, feedUrl: body.feed_url });
}

function otherProofs({ siteUrl, token }: Joining): Child {
  const { hostname, pathname } = new URL(siteUrl);
  const code = (text: string) => h("code", {}, text);
  return (
    pathname === "/" &&
    h(
      "details",
      {},
      h("summary", {}, "Two other ways"),
      h("p", {}, "Put the line ", code(token), " in ", code(`${siteUrl}/.well-known/reweb.txt`), "."),
      h(
        "p",
        {},
        "Or add the TXT record ",
        code(`reweb-verification=${token}`),
        " at ",
        code(`_reweb.${hostname}`),
        ".",
      ),
    )
  );
}

export function proofView(joining: Joining): Child[] {
  const { line, run } = errorLine();
  return [
    pageHeading(`Prove that ${siteName(joining.siteUrl)} is yours`),
    h("p", { className: "lead" }, "You can close this page and come back within 7 days."),
    joining.alreadyJoined &&
      h(
        "p",
        { className: "notice" },
        "This site is a member. Its rewebs stay, and all its earlier keys will be revoked.",
      ),
    card("1. Put this tag in your home page’s <head>", copyable("tag", joining.tag), otherProofs(joining)),
    card(
      "2. Publish the page, then check it",
      line,
      h(
        "div",
        { className: "row" },
        button("Check my site", () => run(() => verify(joining)), "primary"),
        button("Start again", () => run(() => sendCommand("setJoining", null))),
      ),
    ),
  ];
}
