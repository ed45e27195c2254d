import { type JsonFeed, REWEB_NAMESPACE } from "../../../shared/contracts/feed.ts";
import { siteName } from "../../../shared/links/site.ts";
import { fullerViaUrl } from "../../../shared/links/via.ts";
import { linkQuery, pageAddresses, permalinkOf } from "./addresses.ts";
import { jsonDigestItem } from "./digest.ts";
import type { Digest, Feed, Item } from "./model.ts";

export function jsonEntry(publicUrl: string): (item: Item | Digest) => string {
  return (item) => JSON.stringify("pages" in item ? jsonDigestItem(item) : jsonItem(item, publicUrl));
}

export function renderJson(feed: Feed, entries = feed.items.map(jsonEntry(feed.publicUrl))): string {
  const empty = JSON.stringify({
    version: "https://jsonfeed.org/version/1.1",
    title: feed.title,
    home_page_url: feed.link,
    feed_url: feed.selfUrl,
    description: feed.description,
    next_url: feed.nextUrl,
    hubs: feed.hubUrl ? [{ type: "WebSub", url: feed.hubUrl }] : undefined,
    language: feed.language ?? undefined,
    icon: feed.image_url ?? undefined,
    authors: authors(feed.author),
    _reweb: { about: REWEB_NAMESPACE, copyright: feed.copyright ?? undefined },
    items: [],
  } satisfies JsonFeed);
  return `${empty.slice(0, -"]}".length)}${entries.join(",")}]}`;
}

function authors(siteUrl: string | undefined) {
  return siteUrl ? [{ name: siteName(siteUrl), url: siteUrl }] : undefined;
}

function jsonItem({ content, count, sharers }: Item, publicUrl: string): JsonFeed["items"][number] {
  const item = content();
  const { id, guid, url, page_id, title, note, note_html, body, tags, via, enclosure, site_url, at } = item;
  return {
    id: guid,
    url,
    title: title ?? url,
    content_text: body?.text ?? note ?? "",
    content_html: body?.html ?? note_html ?? undefined,
    date_published: at,
    authors: authors(site_url),
    tags: tags.length > 0 ? tags : undefined,
    attachments: enclosure
      ? [{ url: enclosure.url, mime_type: enclosure.type, size_in_bytes: enclosure.length || undefined }]
      : undefined,
    _reweb: {
      count,
      rewebbed_by: sharers.map((siteUrl) => ({ site_url: siteUrl, name: siteName(siteUrl) })),
      page: pageAddresses(publicUrl, linkQuery(item.page_url ?? url)).page,
      page_id,
      id,
      note: note ?? undefined,
      via: via ?? undefined,
      via_url: fullerViaUrl(item),
      post_url: item.post_url ?? undefined,
      permalink: id && permalinkOf(publicUrl, id),
      summary: item.summary ?? undefined,
      shared_by: item.shared_by,
    },
  };
}
