import { h } from "hastscript";
import { copyable } from "../../components/forms.ts";
import type { Context } from "../../context.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings/tools";

/** Opens /share for the current page, with any selected text as a Markdown quote. */
function bookmarklet(publicUrl: string): string {
  const share = JSON.stringify(`${publicUrl}/share?`).replaceAll("%", "%25");
  const text = 'String(getSelection()).trim().replace(/^(?=.)/gm,"> ")';
  return `javascript:void open(${share}+new URLSearchParams({url:location.href,title:document.title,text:${text}}),"_blank","noopener")`;
}

function tools({ publicUrl }: Context): SectionView {
  return sectionView(
    undefined,
    h("h2", "The extension"),
    h("p", "The quickest way to reweb is the ", h("a", { href: "/extension" }, "browser extension"), "."),
    h("h2", "The bookmarklet"),
    h("p", "Drag this to your bookmarks bar, then click it on any page. Selected text becomes a quote."),
    h("p.buttons", h("a.button.quiet", { href: bookmarklet(publicUrl) }, "Reweb this page")),
    h("details.more", [
      h("summary", "Without dragging"),
      h("p", "Make a bookmark, and paste this as its address."),
      copyable("the bookmarklet", bookmarklet(publicUrl)),
    ]),
    h("h2", "Your phone"),
    h("p", "In Chrome on Android, choose Add to Home screen. reweb then appears whenever you share a link."),
    h("h2", "Your feed reader"),
    h("p", "In FreshRSS or Miniflux, set up sharing to linkding with this address. Miniflux also needs a key."),
    copyable("the address", publicUrl),
  );
}

export const toolsSection: Section = {
  label: "Tools",
  path: PATH,
  position: 50,
  routes: { [PATH]: { GET: tools } },
};
