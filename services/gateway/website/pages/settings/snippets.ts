import { toHtml } from "hast-util-to-html";
import { type Child, h } from "hastscript";
import { siteName } from "../../../../../shared/links/site.ts";
import { copyable } from "../../components/forms.ts";
import { conversationPath, sitePath, withQuery } from "../../paths.ts";

/** HTML that a member pastes into their own site. */
export function embedSnippets(publicUrl: string, siteUrl: string): Child[] {
  const script = h("script", { src: `${publicUrl}/embed.js`, async: true });
  const withoutScript = h("a", { href: publicUrl + sitePath(siteUrl) }, "My rewebs");
  const links = h("reweb-links", { site: siteName(siteUrl) }, withoutScript);
  const picture = h("img", { src: publicUrl + withQuery("/badge.svg", { url: siteUrl }), alt: "Rewebs of this page" });
  const badge = h("a", { href: publicUrl + conversationPath(siteUrl) }, picture);

  return [
    h("p", "These two lines show your latest rewebs, in your site's own style. They set no cookies."),
    copyable("the lines for your rewebs", `${toHtml(script)}\n${toHtml(links)}`),
    h("p", "With the same script, this shows how many sites have rewebbed the page that it is on."),
    copyable("the line for a count", toHtml(h("reweb-count"))),
    h("p", "Where scripts cannot run, use a picture of the count. This one is for your home page."),
    copyable("the badge", toHtml(badge)),
  ];
}
