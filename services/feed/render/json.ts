import { type JsonFeed, REWEB_NAMESPACE } from "../../../shared/contracts/feed.ts";
import { siteName } from "../../../shared/links/site.ts";
import { linkQuery, pageAddresses } from "./addresses.ts";
import type { Feed, Item } from "./model.ts";

export function jsonEntry(publicUrl: string): (item: Item) => string {
  return (item) => JSON.stringify(jsonItem(item, publicUrl));
}

export function renderJson(feed: Feed, entries = feed.items.map(jsonEntry(feed.publicUrl))): string {
  const empty = JSON.stringify({
    version: "https://jsonfeed.org/version/1.1",
    title: feed.title,
    home_page_url: feed.link,
    feed_url: feed.selfUrl,
    description: feed.description,
    next_url: feed.nextUrl,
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
  const { id, guid, url, page_id, title, note, note_html, tags, via, enclosure, site_url, at } = content();
  return {
    id: guid,
    url,
    title: title ?? url,
    content_text: note ?? "",
    content_html: note_html ?? undefined,
    date_published: at,
    authors: authors(site_url),
    tags: tags.length > 0 ? tags : undefined,
    attachments: enclosure
      ? [{ url: enclosure.url, mime_type: enclosure.type, size_in_bytes: enclosure.length || undefined }]
      : undefined,
    _reweb: {
      count,
      rewebbed_by: sharers.map((siteUrl) => ({ site_url: siteUrl, name: siteName(siteUrl) })),
      page: pageAddresses(publicUrl, linkQuery(url)).page,
      page_id,
      id,
      note: note ?? undefined,
      via: via ?? undefined,
    },
  };
}
