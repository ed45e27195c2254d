import { h } from "hastscript";
import { copyable } from "../../components/forms.ts";
import { type Context, viewerOf } from "../../context.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";
import { embedSnippets } from "./snippets.ts";

const PATH = "/settings/tools";

/** Opens /share for the current page, with any selected text to quote. */
function bookmarklet(publicUrl: string): string {
  const share = JSON.stringify(`${publicUrl}/share?`).replaceAll("%", "%25");
  // A longer address would be refused, and the form cuts a quote anyway.
  const quote = "String(getSelection()).slice(0,4500)";
  return `javascript:void open(${share}+new URLSearchParams({url:location.href,title:document.title,quote:${quote}}),"_blank","noopener")`;
}

function tools(context: Context): SectionView {
  const { publicUrl } = context;
  const viewer = viewerOf(context);
  const toKeys = (text: string) => h("a", { href: "/settings/keys" }, text);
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
    h("p", "Sign it in by ", toKeys("scanning a QR code"), "."),
    h("p", "In Chrome on Android, choose Add to Home screen. This website then appears whenever you share a link."),
    h("h2", "Your feed reader"),
    h("p", "In FreshRSS or Miniflux, set up sharing to linkding with this address."),
    copyable("the address", publicUrl),
    h("p", "Miniflux also needs a key. Give it ", toKeys("one that can only share"), "."),
    h("h2#embeds", "On your own pages"),
    ...embedSnippets(publicUrl, viewer ?? "https://your-site.example"),
  );
}

export const toolsSection: Section = {
  tab: "Tools",
  label: "Tools",
  path: PATH,
  position: 40,
  opensWithShareKey: true,
  routes: { [PATH]: { GET: tools } },
};
