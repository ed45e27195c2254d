import { h } from "hastscript";
import type { Entry } from "../entries.ts";
import { withQuery } from "../paths.ts";

/** Leads to the form that reports one reweb, or a page whoever shared it. */
export function reportLink(target: { id: string } | { url: string }, text = "Report") {
  return h("a.report", { href: withQuery("/report", target), rel: "nofollow", dataReturns: true }, text);
}

/** Only a reweb's owner can be shown one that is blocked. */
export function blockedNotice({ blocked }: Entry) {
  if (!blocked) return undefined;
  return h("p.notice", [
    h("strong", "Blocked. "),
    "The person who runs this website has blocked the page, so only you see this reweb. ",
    h("a", { href: "/about" }, "You can ask them about it"),
    ".",
  ]);
}
