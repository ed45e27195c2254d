import type { Element } from "hast";
import { toHtml } from "hast-util-to-html";
import { h } from "hastscript";
import { FEED_TYPES } from "../../../shared/contracts/feed.ts";
import { VERSION } from "../../../shared/service/version.ts";
import { navigation } from "./components/navigation.ts";
import type { Context, Page } from "./context.ts";
import { createStamper } from "./forms/stamp.ts";
import { basePath, sitePath } from "./paths.ts";

/** Confirmations shown after a redirect. `?done=` only selects one, so a link cannot put its own text on the page. */
const CONFIRMATIONS = new Map([
  ["rewebbed", "Rewebbed. It is in your feed."],
  ["rewebbed-before", "You had rewebbed this page already. Anything that you added is saved."],
  ["saved", "Your changes are saved."],
  ["deleted", "The reweb is deleted."],
  ["followed", "Followed. Their rewebs now show on your front page. Anyone can see whom you follow."],
  ["followed-all", "You follow them all. Their rewebs now show on your front page."],
  ["followed-some", "You follow them, except those that are no longer members."],
  ["unfollowed", "Unfollowed. Their rewebs no longer show on your front page."],
  ["no-member", "That site is not a member, so it cannot be followed."],
  ["unchanged", "Nobody was ticked, so nothing changed."],
  ["tag-renamed", "The tag is renamed. Feeds and public pages follow shortly."],
  ["tag-removed", "The tag is removed. Feeds and public pages follow shortly."],
  ["tag-unchanged", "Nothing needed changing: that is done already, or none of your rewebs has that tag."],
  ["paired", "This browser is signed in."],
  ["reported", "Your report is sent to the person who runs this website. Thank you."],
  ["revoked", "The key is revoked."],
  ["source-connected", "The feed is connected. Its new entries will become your rewebs."],
  ["source-added", "Checked. Its new entries are in your feed."],
  ["source-unchanged", "Checked. It has nothing new."],
  ["source-troubled", "Checked, but nothing was added. The reason is below."],
  ["source-disconnected", "The source is disconnected. Its rewebs stay."],
  ["published", "The import is published."],
  ["undone", "The import is removed."],
  ["moved", "Your site has moved, and your old feed leads to the new one. You may take the tags down again."],
  ["signed-out", "You are signed out."],
  ["left", "Your site, its keys and its rewebs are deleted."],
]);

const DESCRIPTION = "Share pages from your own website's feed, and see who else did.";

export function renderDocument(context: Context, page: Page, confirmation = ""): string {
  const done = CONFIRMATIONS.get(confirmation);
  const html = h("html", { lang: "en" }, [
    head(page),
    h("body", [
      h("a.skip", { href: "#main" }, "Skip to the content"),
      siteHeader(context, page),
      h("main#main", done && h("p.notice", { role: "status" }, done), page.main),
      h("footer.site-footer", [
        h("p", "Your links, under your own name, in a feed that any reader can follow."),
        navigation("About reweb", context.url.pathname, [
          ["/extension", "Extension"],
          ["/url", "Look up a page"],
          ["/reference", "API"],
          ["/ns", "Namespace"],
        ]),
      ]),
    ]),
  ]);
  forEachElement(html, createStamper(context));
  const base = basePath(context.publicUrl);
  if (base) forEachElement(html, (element) => prefixLinks(base, element));
  return toHtml(
    { type: "root", children: [{ type: "doctype" }, html] },
    { characterReferences: { useNamedReferences: true } },
  );
}

function head({ title, feed, problem, preview }: Page) {
  const alternate = ([format, type]: [string, string], address: string) => {
    const href = format === "rss" ? address : `${address}${address.includes("?") ? "&" : "?"}format=${format}`;
    return h("link", { rel: "alternate", type, title, href });
  };
  return h("head", [
    h("meta", { charset: "utf-8" }),
    h("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    h("meta", { name: "color-scheme", content: "light dark" }),
    h("meta", { name: "description", content: preview?.description ?? DESCRIPTION }),
    ...Object.entries(preview ?? {}).map(([name, content]) => h("meta", { property: `og:${name}`, content })),
    problem && h("meta", { name: "robots", content: "noindex" }),
    h("title", `${title} · reweb`),
    h("link", { rel: "stylesheet", href: `/assets/style.css?v=${VERSION}` }),
    h("link", { rel: "icon", type: "image/svg+xml", href: "/icon.svg" }),
    h("link", { rel: "apple-touch-icon", href: "/assets/icon-192.png" }),
    h("link", { rel: "manifest", href: "/manifest.webmanifest" }),
    ...(feed ? Object.entries(FEED_TYPES).map((format) => alternate(format, feed)) : []),
    h("script", { type: "module", src: `/assets/copy.js?v=${VERSION}` }),
    h("script", { type: "module", src: `/assets/forms.js?v=${VERSION}` }),
  ]);
}

/** On the share form, these two lead to its own buttons, which keep the draft. */
function visitorsLinks({ holdsDraft }: Page) {
  if (holdsDraft) return { signIn: "#sign-in", join: { href: "#sign-in", dataPresses: "join-first" } };
  return { signIn: "/sign-in", join: { href: "/join" } };
}

function siteHeader({ cookies, url }: Context, page: Page) {
  const session = cookies.get("key");
  const { signIn, join } = visitorsLinks(page);
  const personal: [string, string][] = session
    ? [
        [sitePath(session.site_url), "Your page"],
        ["/settings", "Settings"],
      ]
    : [[signIn, "Sign in"]];
  return h("header.site-header", [
    h("a.wordmark", { href: "/" }, h("img", { src: "/icon.svg", alt: "", width: 28, height: 28 }), "reweb"),
    navigation("Main", url.pathname, [["/search", "Search"], ["/members", "Members"], ...personal]),
    session ? h("a.main-action", { href: "/share" }, "Share") : h("a.main-action", join, "Join"),
  ]);
}

/** Prefixes every root-relative link with `base`. Links from users are absolute, so they are not affected. */
function prefixLinks(base: string, node: Element): void {
  for (const name of ["href", "src", "action", "formAction"]) {
    const address = node.properties[name];
    if (typeof address === "string" && address.startsWith("/")) node.properties[name] = base + address;
  }
}

function forEachElement(element: Element, visit: (element: Element) => void): void {
  visit(element);
  for (const child of element.children) if (child.type === "element") forEachElement(child, visit);
}
