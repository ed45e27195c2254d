import { x } from "xastscript";
import { FEED_TYPES, REWEB_NAMESPACE } from "../../../shared/contracts/feed.ts";
import { textOrEscaped } from "../../../shared/html/note.ts";
import { siteName } from "../../../shared/links/site.ts";
import { fullerViaUrl } from "../../../shared/links/via.ts";
import { linkQuery, pageAddresses, permalinkOf } from "./addresses.ts";
import { rssDigest } from "./digest.ts";
import type { Digest, Feed, Item, ItemContent, RssFragments } from "./model.ts";
import { encode, toBytes, type Utf8 } from "./utf8.ts";
import { DECLARATION, optional, serialise, siteElement, WFW_NAMESPACE, withoutEndTag } from "./xml.ts";

/** Raise this with any change to a feed's bytes, in any format. That renews stored fragments and Last-Modified. */
export const RENDERER_VERSION = 2;

const NAMESPACES = {
  "xmlns:atom": "http://www.w3.org/2005/Atom",
  "xmlns:reweb": REWEB_NAMESPACE,
  "xmlns:content": "http://purl.org/rss/1.0/modules/content/",
  "xmlns:dc": "http://purl.org/dc/elements/1.1/",
  "xmlns:wfw": WFW_NAMESPACE,
};

const START = DECLARATION + withoutEndTag(x("rss", { version: "2.0", ...NAMESPACES }, "\n"));

const NEEDS_NO_ESCAPES = /^[\w:/.~%-]+$/;

/** A feed names up to 250 sharers. Building a tree for each makes uncached site feeds 36% slower. */
function userElement(siteUrl: string): string {
  return NEEDS_NO_ESCAPES.test(siteUrl)
    ? `<reweb:user href="${siteUrl}">${siteName(siteUrl)}</reweb:user>`
    : encode(serialise(siteElement("reweb:user", siteUrl)));
}

export function rssFragments(content: ItemContent): RssFragments<string> {
  const { url, note, via, site_url, enclosure, body } = content;
  const text = body?.text ?? note;
  const head = x(null, [
    x("title", content.title ?? url),
    x("link", url),
    optional("description", text && textOrEscaped(text)),
    x("guid", { isPermaLink: "false" }, content.guid),
    x("pubDate", new Date(content.at).toUTCString()),
  ]);
  const tail = x(null, [
    optional("reweb:note", note),
    via ? siteElement("reweb:via", via) : undefined,
    optional("reweb:viaUrl", fullerViaUrl(content)),
    optional("reweb:postUrl", content.post_url),
    ...content.tags.map((tag) => x("category", tag)),
    optional("dc:creator", site_url && siteName(site_url)),
    optional("content:encoded", body?.html ?? content.note_html),
    enclosure ? x("enclosure", enclosure) : undefined,
  ]);
  return { rss_head: serialise(head), rss_tail: serialise(tail), link_query: linkQuery(content.page_url ?? url) };
}

function encoded({ rss_head, rss_tail, link_query }: RssFragments<string>): RssFragments {
  return { rss_head: encode(rss_head), rss_tail: encode(rss_tail), link_query };
}

/**
 * Joining strings is safe here: each was serialised from a tree, or has no character to escape.
 * The addresses are not stored in the fragments, since they would double what a feed reads from Postgres.
 */
function rssItem({ rewebId, fragments, content, count, sharers }: Item, escapedPublicUrl: Utf8): string {
  const { rss_head, rss_tail, link_query } = fragments ?? encoded(rssFragments(content()));
  const permalink = rewebId ? `<reweb:permalink>${permalinkOf(escapedPublicUrl, rewebId)}</reweb:permalink>` : "";
  const { page, feed, comment } = pageAddresses(escapedPublicUrl, link_query);
  let users = "";
  for (const sharer of sharers) users += userElement(sharer);
  return (
    `<item>${rss_head}<reweb:count>${count}</reweb:count>${users && `<reweb:rewebbedBy>${users}</reweb:rewebbedBy>`}` +
    `<reweb:page>${page}</reweb:page>${permalink}<comments>${page}</comments>${rss_tail}` +
    `<wfw:commentRss>${feed}</wfw:commentRss><wfw:comment>${comment}</wfw:comment></item>\n`
  );
}

export function rssEntry(publicUrl: string): (item: Item | Digest) => string {
  const escapedPublicUrl = encode(serialise(x(null, publicUrl)));
  return (item) => ("pages" in item ? encode(`${serialise(rssDigest(item))}\n`) : rssItem(item, escapedPublicUrl));
}

export function renderRss(feed: Feed, entries = feed.items.map(rssEntry(feed.publicUrl))): Buffer {
  const { title, link, image_url, items, nextUrl } = feed;
  const newest = Math.max(...items.map(({ at }) => at));
  const channel = x("channel", [
    x("title", title),
    x("link", link),
    x("description", textOrEscaped(feed.description)),
    x("atom:link", { href: feed.selfUrl, rel: "self", type: FEED_TYPES.rss }),
    feed.hubUrl ? x("atom:link", { href: feed.hubUrl, rel: "hub" }) : undefined,
    nextUrl ? x("atom:link", { href: nextUrl, rel: "next", type: FEED_TYPES.rss }) : undefined,
    items.length > 0 ? x("lastBuildDate", new Date(newest).toUTCString()) : undefined,
    x("ttl", "15"),
    x("generator", "reweb"),
    x("docs", "https://www.rssboard.org/rss-specification"),
    optional("language", feed.language),
    optional("copyright", feed.copyright),
    image_url ? x("image", [x("url", image_url), x("title", title), x("link", link)]) : undefined,
  ]);
  let xml: string = encode(`${START}${withoutEndTag(channel)}\n`);
  for (const entry of entries) xml += entry;
  return toBytes(`${xml}</channel></rss>\n` as Utf8);
}
