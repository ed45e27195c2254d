import { Problem } from "../../shared/contracts/problem.ts";
import { siteName } from "../../shared/links/site.ts";
import { sendCommand } from "../core/messages.ts";
import type { Joining } from "../core/state.ts";
import { button, type Child, errorLine, h, setChildren } from "../ui/dom.ts";
import { card, copyable, pageHeading } from "./components.ts";

/** A failed check in one line. The server's full account of it is folded away below. */
const FAILURES = new Map([
  ["tag_missing", "The tag is not on your page yet. Publish it, then check again."],
  ["tag_mismatch", "Your page has another tag. Replace it with the one above."],
  ["tag_outside_head", "The tag is in your page’s body. Move it into the <head>."],
  ["site_unreachable", "Your site could not be read. Check its address, and that it is online."],
  ["redirected_elsewhere", "Your site redirects to another address. Start again with that one."],
  ["invite_required", "You need an invite that is still valid. Start again, and paste one. Your tag stays the same."],
]);

async function verify({ claim }: Joining, findings: HTMLElement): Promise<void> {
  findings.hidden = true;
  try {
    await sendCommand("verify", claim);
  } catch (error) {
    if (!(error instanceof Problem && FAILURES.has(error.code))) throw error;
    setChildren(findings, h("summary", {}, "What the check found"), h("p", {}, error.message));
    findings.hidden = false;
    throw new Error(FAILURES.get(error.code));
  }
}

/** What the member should know before the proof. */
function warnings({ siteUrl, alreadyJoined, joinedMeanwhile, similarSite, movedTo }: Joining): string[] {
  const revokes = "Its rewebs stay, and all its earlier keys will be revoked.";
  if (joinedMeanwhile) return [`This site has become a member since you began. Check again to go on. ${revokes}`];
  if (alreadyJoined) return [`This site is a member. ${revokes}`];

  const separate = `Proving ${siteName(siteUrl)} makes a separate, empty site. If you mean that member, start again with its address.`;
  return [
    ...(similarSite ? [`${siteName(similarSite)} is already a member. ${separate}`] : []),
    ...(movedTo ? [`The member at this address has moved to ${siteName(movedTo)}. ${separate}`] : []),
  ];
}

function otherProofs({ siteUrl, token, acceptsDescription }: Joining): Child {
  const { hostname, pathname } = new URL(siteUrl);
  const code = (text: string) => h("code", {}, text);
  return (
    pathname === "/" &&
    h(
      "details",
      {},
      h("summary", {}, "Other ways"),
      acceptsDescription && h("p", {}, "On a hosted blog, put ", code(token), " in its tagline or description."),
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

export function proofView(joining: Joining, waiting: Child): Child[] {
  const { line, run, action } = errorLine();
  const findings = h("details", { hidden: true });
  return [
    pageHeading(`Prove that ${siteName(joining.siteUrl)} is yours`),
    h("p", { className: "lead" }, "You can close this page and come back within 7 days."),
    ...warnings(joining).map((text) => h("p", { className: "notice" }, text)),
    waiting,
    card("1. Put this tag in your home page’s <head>", copyable("tag", joining.tag), otherProofs(joining)),
    card(
      "2. Publish the page, then check it",
      line,
      findings,
      h(
        "div",
        { className: "row" },
        action("Check my site", "Checking…", () => verify(joining, findings), "primary"),
        button("Start again", () => run(() => sendCommand("startAgain"))),
      ),
    ),
  ];
}
