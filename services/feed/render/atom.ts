import { x } from "xastscript";
import { FEED_TYPES, REWEB_NAMESPACE } from "../../../shared/contracts/feed.ts";
import { siteName } from "../../../shared/links/site.ts";
import { fullerViaUrl } from "../../../shared/links/via.ts";
import { linkQuery, pageAddresses, permalinkOf } from "./addresses.ts";
import { atomDigest } from "./digest.ts";
import { toIri } from "./iri.ts";
import type { Digest, Feed, Item } from "./model.ts";
import { DECLARATION, optional, serialise, siteElement, WFW_NAMESPACE, withoutEndTag } from "./xml.ts";

const NAMESPACES = { xmlns: "http://www.w3.org/2005/Atom", "xmlns:reweb": REWEB_NAMESPACE, "xmlns:wfw": WFW_NAMESPACE };

export function atomEntry(publicUrl: string): (item: Item | Digest) => string {
  return (item) => serialise("pages" in item ? atomDigest(item) : entry(item, publicUrl));
}

export function renderAtom(feed: Feed, entries = feed.items.map(atomEntry(feed.publicUrl))): string {
  const { items, publicUrl, nextUrl, author } = feed;
  const image = feed.image_url && toIri(feed.image_url);
  const tree = x("feed", { ...NAMESPACES, "xml:lang": feed.language }, [
    x("id", toIri(feed.id)),
    x("title", feed.title),
    x("subtitle", feed.description),
    x("link", { rel: "alternate", href: toIri(feed.link) }),
    x("link", { rel: "self", type: FEED_TYPES.atom, href: toIri(feed.selfUrl) }),
    feed.hubUrl ? x("link", { rel: "hub", href: toIri(feed.hubUrl) }) : undefined,
    nextUrl ? x("link", { rel: "next", type: FEED_TYPES.atom, href: toIri(nextUrl) }) : undefined,
    x("updated", new Date(items.length > 0 ? Math.max(...items.map(({ at }) => at)) : 0).toISOString()),
    author ? person(siteName(author), author) : person(feed.instanceName, publicUrl),
    x("generator", { uri: publicUrl }, "reweb"),
    optional("rights", feed.copyright),
    optional("icon", image),
    optional("logo", image),
  ]);
  return `${DECLARATION}${withoutEndTag(tree)}${entries.join("")}</feed>\n`;
}

function person(name: string, uri: string) {
  return x("author", [x("name", name), x("uri", toIri(uri))]);
}

function entry({ rewebId, content, count, sharers }: Item, publicUrl: string) {
  const item = content();
  const { guid, url, page_url, title, note, note_html, body, tags, via, enclosure, site_url, at } = item;
  const html = body?.html ?? note_html;
  const addresses = pageAddresses(publicUrl, linkQuery(page_url ?? url));
  const users = sharers.map((siteUrl) => siteElement("reweb:user", siteUrl));
  return x("entry", [
    x("id", toIri(guid)),
    x("title", title ?? url),
    x("link", { rel: "alternate", href: toIri(url) }),
    x("link", { rel: "replies", type: "text/html", href: toIri(addresses.page) }),
    via ? x("link", { rel: "via", href: toIri(via) }) : undefined,
    enclosure &&
      x("link", { rel: "enclosure", href: toIri(enclosure.url), type: enclosure.type, length: enclosure.length }),
    x("published", at),
    x("updated", at),
    site_url ? person(siteName(site_url), site_url) : undefined,
    optional("summary", body?.text ?? note),
    html ? x("content", { type: "html" }, html) : undefined,
    ...tags.map((term) => x("category", { term })),
    x("reweb:count", String(count)),
    users.length > 0 ? x("reweb:rewebbedBy", users) : undefined,
    x("reweb:page", addresses.page),
    optional("reweb:permalink", rewebId && permalinkOf(publicUrl, rewebId)),
    optional("reweb:note", note),
    via ? siteElement("reweb:via", via) : undefined,
    optional("reweb:viaUrl", fullerViaUrl(item)),
    optional("reweb:postUrl", item.post_url),
    x("wfw:commentRss", addresses.feed),
    x("wfw:comment", addresses.comment),
  ]);
}
