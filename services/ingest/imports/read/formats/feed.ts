import { type ImportFormat, MAX_TAGS, type RawEntry } from "../entry.ts";
import { htmlToText } from "../html-text.ts";
import type { Attributes } from "../markup-scanner.ts";
import { type XmlField, type XmlRecord, xmlReader } from "../xml.ts";

export function detectFeed(root: string | undefined, head: string): ImportFormat | undefined {
  if (root === "feed") {
    return {
      name: "atom",
      open: (emit) => xmlReader(["entry", "atom:entry"], (entry, feed) => emit(readEntry(entry, feed))),
    };
  }
  if (root !== "rss" && root !== "rdf") return undefined;
  // Pinboard and Delicious, which declare this namespace, put all of an item's tags in one dc:subject.
  const subjectSeparator = head.includes("purl.org/rss/1.0/modules/taxonomy") ? /\s+/ : ",";
  return { name: "rss", open: (emit) => xmlReader(["item"], (item) => emit(readItem(item, subjectSeparator))) };
}

function readItem({ fields, attributes }: XmlRecord, subjectSeparator: string | RegExp): RawEntry {
  const guid = first(fields, "guid");
  const permalink = guid?.attributes.get("ispermalink")?.trim().toLowerCase() === "false" ? undefined : guid?.text;
  const description = first(fields, "description", "content:encoded");
  return {
    url: first(fields, "link")?.text ?? linkOf(fields, "alternate") ?? permalink ?? attributes.get("rdf:about"),
    entry_id: guid?.text ?? attributes.get("rdf:about"),
    post_url: permalink,
    title: plainText(first(fields, "title", "dc:title")),
    tags: [
      ...all(fields, "category").map(({ text }) => text),
      ...all(fields, "dc:subject").flatMap(({ text }) => text.split(subjectSeparator, MAX_TAGS)),
    ],
    date: first(fields, "pubdate", "dc:date", "atom:published", "atom:updated")?.text,
    ...sharedFields(fields, description && htmlToText(description.text)),
  };
}

function readEntry(entry: XmlRecord, feed: Attributes): RawEntry {
  const fields = entry.fields.map((field) => ({ ...field, name: field.name.replace(/^atom:/, "") }));
  const link = linkOf(fields, "alternate") ?? linkOf(fields, "related");
  const base = resolved(entry.attributes.get("xml:base") ?? "", feed.get("xml:base"));
  return {
    url: link && resolved(link, base),
    entry_id: first(fields, "id")?.text,
    title: plainText(first(fields, "title")),
    tags: all(fields, "category").map(({ attributes, text }) => attributes.get("term") ?? text),
    date: first(fields, "published", "issued", "updated", "modified")?.text,
    ...sharedFields(fields, plainText(first(fields, "summary", "content"))),
  };
}

function sharedFields(fields: XmlField[], description: string | undefined): RawEntry {
  return {
    private: fields.some(isPrivacyMark),
    // Shaarli ends each description with a link to itself.
    note: first(fields, "reweb:note")?.text ?? description?.replace(/[—(] ?Permalink\)?$/, ""),
    via: all(fields, "reweb:via")[0]?.attributes.get("href"),
  };
}

function isPrivacyMark({ name, text }: XmlField): boolean {
  if (name === "app:control") return /draft>\s*yes/.test(text);
  if (name === "wp:status") return text.trim() !== "publish";
  return /(^|:)private$/.test(name) && !/^(0|no|false)$/i.test(text.trim());
}

function all(fields: XmlField[], name: string): XmlField[] {
  return fields.filter((field) => field.name === name);
}

/** The first field that has text, trying the names in order. */
function first(fields: XmlField[], ...names: string[]): XmlField | undefined {
  return names.flatMap((name) => all(fields, name)).find(({ text }) => text.trim() !== "");
}

function linkOf(fields: XmlField[], relation: string): string | undefined {
  const links = [...all(fields, "link"), ...all(fields, "atom:link")];
  return links.find(({ attributes }) => (attributes.get("rel") ?? "alternate") === relation)?.attributes.get("href");
}

function plainText(field: XmlField | undefined): string | undefined {
  const isHtml = field?.holdsElements || /^(text\/)?html$/.test(field?.attributes.get("type") ?? "");
  return field && isHtml ? htmlToText(field.text) : field?.text;
}

function resolved(link: string, base: string | undefined): string {
  return base && !URL.canParse(link) && URL.canParse(link, base) ? new URL(link, base).href : link;
}
