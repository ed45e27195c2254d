import { escapeText } from "entities";
import { type ImportFormat, MAX_TEXT_LENGTH } from "../entry.ts";
import { htmlToMarkdown } from "../html-markdown.ts";
import { jsonReader, type Outline } from "../json.ts";
import { asObject, asText, asTexts, type JsonObject } from "../json-values.ts";
import { isMarkedPrivate } from "../privacy.ts";
import { type FeedEntry, feedLinks } from "./feed-links.ts";
import { isPasswordNotice } from "./feed-privacy.ts";

export function detectJsonFeed(outline: Outline): ImportFormat | undefined {
  const hasFeedItems = ["content_html", "content_text", "external_url"].some((key) => outline.has(`$.items.*.${key}`));
  if (!hasFeedItems && !outline.get("$.version")?.includes("jsonfeed.org")) return undefined;
  return {
    name: "json-feed",
    open(emit, context) {
      const links = feedLinks([outline.get("$.home_page_url"), outline.get("$.feed_url")], context);
      const reader = jsonReader("$.items", (item) => emit(links.settle(readItem(item))));
      return {
        write: reader.write,
        async end() {
          await reader.end();
          links.end();
        },
      };
    },
  };
}

function readItem(item: JsonObject): FeedEntry {
  const id = asText(item.id);
  const url = asText(item.url) || (id?.startsWith("http") ? id : undefined);
  const html = asText(item.content_html)?.slice(0, MAX_TEXT_LENGTH);
  const text = (asText(item.content_text) || asText(item.summary))?.slice(0, MAX_TEXT_LENGTH);
  const reweb = asObject(item._reweb);
  // Extensions, whose names start with an underscore, are where a JSON Feed keeps fields of its own.
  const extensions = Object.keys(item).flatMap((key) =>
    key.startsWith("_") ? Object.entries(asObject(item[key])) : [],
  );
  return {
    private: isMarkedPrivate([...Object.entries(item), ...extensions]) || isPasswordNotice(html ?? text ?? ""),
    url,
    related: asText(item.external_url),
    entry_id: id,
    title: asText(item.title),
    note: item._reweb ? asText(reweb.note) : html ? htmlToMarkdown(html, url) : text,
    tags: asTexts(item.tags),
    via: asText(reweb.via),
    via_url: asText(reweb.via_url),
    post_url: asText(reweb.post_url),
    date: asText(item.date_published) ?? asText(item.date_modified),
    body: html || escapeText(text ?? ""),
  };
}
