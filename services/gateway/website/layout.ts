import type { Element } from "hast";
import { toHtml } from "hast-util-to-html";
import { h } from "hastscript";
import { FEED_TYPES } from "../../../shared/contracts/feed.ts";
import { VERSION } from "../../../shared/service/version.ts";
import { navigation } from "./components/navigation.ts";
import type { Context, Page } from "./context.ts";
import { CONFIRMATIONS } from "./forms/confirmations.ts";
import { createStamper, formAddress } from "./forms/stamp.ts";
import { basePath, sitePath } from "./paths.ts";

const DESCRIPTION = "Share pages from your own website's feed, and see who else did.";

export function renderDocument(context: Context, page: Page, confirmation = ""): string {
  const done = CONFIRMATIONS.get(confirmation);
  const html = h("html", { lang: "en" }, [
    head(context, page),
    h("body", { dataFormAddress: formAddress(context, page) }, [
      h("a.skip", { href: "#main" }, "Skip to the content"),
      siteHeader(context, page),
      h("main#main", done && h("p.notice", { role: "status" }, done), page.main),
      h("footer.site-footer", [
        h("p", "Your links, under your own name, in a feed that any reader can follow."),
        navigation("About this website", context.url.pathname, [
          ["/about", "About and privacy"],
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

function head({ instance, publicUrl }: Context, { title, feed, problem, preview }: Page) {
  const openGraph = {
    ...(preview ?? { type: "website", title, description: DESCRIPTION }),
    site_name: instance.name,
    image: `${publicUrl}/assets/icon-512.png`,
  };
  const alternate = ([format, type]: [string, string], address: string) => {
    const href = format === "rss" ? address : `${address}${address.includes("?") ? "&" : "?"}format=${format}`;
    return h("link", { rel: "alternate", type, title, href });
  };
  return h("head", [
    h("meta", { charset: "utf-8" }),
    h("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    h("meta", { name: "color-scheme", content: "light dark" }),
    h("meta", { name: "description", content: openGraph.description }),
    ...Object.entries(openGraph).map(([name, content]) => h("meta", { property: `og:${name}`, content })),
    problem && h("meta", { name: "robots", content: "noindex" }),
    h("title", `${title} · ${instance.name}`),
    h("link", { rel: "stylesheet", href: `/assets/style.css?v=${VERSION}` }),
    h("link", { rel: "icon", type: "image/svg+xml", href: "/icon.svg" }),
    h("link", { rel: "apple-touch-icon", href: "/assets/icon-192.png" }),
    h("link", { rel: "manifest", href: "/manifest.webmanifest" }),
    ...(feed ? Object.entries(FEED_TYPES).map((format) => alternate(format, feed)) : []),
    h("script", { type: "module", src: `/assets/copy.js?v=${VERSION}` }),
    h("script", { type: "module", src: `/assets/forms.js?v=${VERSION}` }),
    h("script", { type: "module", src: `/assets/drafts.js?v=${VERSION}` }),
  ]);
}

/** On the share form, these two lead to its own buttons, which keep the draft. */
function visitorsLinks({ holdsDraft }: Page) {
  if (holdsDraft) return { signIn: "#sign-in", join: { href: "#sign-in", dataPresses: "join-first" } };
  return { signIn: "/sign-in", join: { href: "/join" } };
}

function siteHeader({ cookies, url, instance }: Context, page: Page) {
  const session = cookies.get("key");
  const { signIn, join } = visitorsLinks(page);
  const joinLink = instance.joining === "closed" ? undefined : h("a.main-action", join, "Join");
  const personal: [string, string][] = session
    ? [
        [sitePath(session.site_url), "Your page"],
        ["/settings", "Settings"],
      ]
    : [[signIn, "Sign in"]];
  const current = url.pathname.startsWith("/settings/") ? "/settings" : url.pathname;
  return h("header.site-header", [
    h("a.wordmark", { href: "/" }, h("img", { src: "/icon.svg", alt: "", width: 28, height: 28 }), instance.name),
    navigation("Main", current, [["/search", "Search"], ["/members", "Members"], ...personal]),
    session ? h("a.main-action", { href: "/share" }, "Share") : joinLink,
  ]);
}

/** Prefixes every root-relative link with `base`. Links from users are absolute, so they are not affected. */
function prefixLinks(base: string, node: Element): void {
  for (const name of ["href", "src", "action", "formAction", "dataFormAddress"]) {
    const address = node.properties[name];
    if (typeof address === "string" && address.startsWith("/")) node.properties[name] = base + address;
  }
}

function forEachElement(element: Element, visit: (element: Element) => void): void {
  visit(element);
  for (const child of element.children) if (child.type === "element") forEachElement(child, visit);
}
