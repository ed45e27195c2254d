import type { Element } from "xast";
import { x } from "xastscript";
import type { JsonDigest } from "../../../shared/contracts/feed.ts";
import { textOrEscaped } from "../../../shared/html/note.ts";
import { digestHtml, digestText } from "./body.ts";
import type { Digest } from "./model.ts";

/** A digest's short description, for a reader's list of items: the titles of its pages. */
function contents({ pages }: Digest): string {
  return pages.map(({ title }) => title).join(" · ");
}

export function rssDigest(digest: Digest): Element {
  return x("item", [
    x("title", digest.title),
    x("link", digest.url),
    x("description", textOrEscaped(contents(digest))),
    x("guid", { isPermaLink: "false" }, digest.guid),
    x("pubDate", new Date(digest.at).toUTCString()),
    x("content:encoded", digestHtml(digest.pages)),
  ]);
}

export function atomDigest(digest: Digest): Element {
  const at = new Date(digest.at).toISOString();
  return x("entry", [
    x("id", digest.guid),
    x("title", digest.title),
    x("link", { rel: "alternate", href: digest.url }),
    x("published", at),
    x("updated", at),
    x("summary", contents(digest)),
    x("content", { type: "html" }, digestHtml(digest.pages)),
  ]);
}

export function jsonDigestItem({ guid, url, title, at, pages }: Digest): JsonDigest["items"][number] {
  const date_published = new Date(at).toISOString();
  return {
    id: guid,
    url,
    title,
    content_text: digestText(pages),
    content_html: digestHtml(pages),
    date_published,
    _reweb: { pages },
  };
}
