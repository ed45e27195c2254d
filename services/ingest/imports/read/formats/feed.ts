import { decodeHTMLStrict, escapeText } from "entities";
import { baseAddress } from "../base-address.ts";
import { type ImportFormat, MAX_TAGS, type RawEntry } from "../entry.ts";
import { htmlToMarkdown } from "../html-markdown.ts";
import { htmlToText } from "../html-text.ts";
import { type Attributes, markupScanner } from "../markup-scanner.ts";
import { isPublicPinboardTag } from "../privacy.ts";
import { type XmlField, type XmlRecord, xmlReader } from "../xml.ts";
import { type FeedEntry, feedLinks } from "./feed-links.ts";
import { privateEntryTest } from "./feed-privacy.ts";

type FeedBase = { address: string | undefined; isDeclared: boolean };

/** Shaarli ends each description with a link to itself. */
const PERMALINK_AT_END = /[—(] ?\[?Permali(nk|en)(\]\(\S{1,500}\))?\)?$/;

export function detectFeed(root: string | undefined, head: string): ImportFormat | undefined {
  if (root !== "feed" && root !== "rss" && root !== "rdf") return undefined;
  const isAtom = root === "feed";
  const [preamble = ""] = head.split(/<(?:item|(?:\w+:)?entry)[\s>]/, 1);
  // Pinboard and Delicious declare this namespace.
  const isPinboard = /purl\.org\/rss\/1\.0\/modules\/taxonomy|pinboard\.in/.test(preamble);
  const isPrivate = privateEntryTest(preamble);
  return {
    name: isAtom ? "atom" : "rss",
    open(emit, context) {
      const links = feedLinks(siteLinks(preamble), context);
      const address = baseAddress(context.address);
      let feedBase: FeedBase | undefined;
      const reader = xmlReader(isAtom ? ["entry", "atom:entry"] : ["item"], (record, feed) => {
        feedBase ??= baseOfFeed(feed, address);
        const entry = isAtom ? readEntry(record, feedBase) : readItem(record, isPinboard, address);
        entry.private = isPrivate(record);
        emit(links.settle(entry));
      });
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

function siteLinks(preamble: string): string[] {
  const links: string[] = [];
  let isInLink = false;
  const addText = (text: string) => void (isInLink && links.push(text));
  markupScanner("xml", {
    open(name, attributes) {
      isInLink = /(^|:)link$/.test(name) && /^(alternate|self)$/.test(attributes.get("rel") ?? "alternate");
      addText(attributes.get("href") ?? "");
    },
    close() {
      isInLink = false;
    },
    text: addText,
    cdata: addText,
  }).write(preamble);
  return links.map((link) => decodeHTMLStrict(link));
}

function readItem({ fields, attributes }: XmlRecord, isPinboard: boolean, address: string | undefined): FeedEntry {
  const guid = first(fields, "guid");
  const permalink = guid?.attributes.get("ispermalink")?.trim().toLowerCase() === "false" ? undefined : guid?.text;
  const url = first(fields, "link")?.text ?? linkOf(fields, "alternate") ?? permalink ?? attributes.get("rdf:about");
  const related = linkOf(fields, "related");
  const description = first(fields, "description", "content:encoded")?.text;
  const title = plainText(first(fields, "title", "dc:title"));
  const tags = [
    ...all(fields, "category").map(({ text }) => text),
    ...all(fields, "dc:subject").flatMap(({ text }) => text.split(isPinboard ? /\s+/ : ",", MAX_TAGS)),
  ];
  return {
    url,
    related: related && resolved(related, address),
    entry_id: guid?.text ?? attributes.get("rdf:about"),
    title: isPinboard ? title?.replace(/^\[toread\] /, "") : title,
    tags: isPinboard ? tags.filter(isPublicPinboardTag) : tags,
    date: first(fields, "pubdate", "dc:date", "atom:published", "atom:updated")?.text,
    body: `${first(fields, "content:encoded")?.text ?? ""} ${description ?? ""}`,
    ...noteAndVia(fields, () => description && htmlToMarkdown(description, url?.trim())),
  };
}

function baseOfFeed(feed: Attributes, address: string | undefined): FeedBase {
  const declared = feed.get("xml:base") ?? "";
  return { address: baseAddress(resolved(declared, address)), isDeclared: declared !== "" };
}

function readEntry(entry: XmlRecord, feedBase: FeedBase): FeedEntry {
  const fields = entry.fields.map((field) => ({ ...field, name: field.name.replace(/^atom:/, "") }));
  const entryBase = entry.attributes.get("xml:base");
  const base = entryBase ? baseAddress(resolved(entryBase, feedBase.address)) : feedBase.address;
  const [url, related] = [linkOf(fields, "alternate"), linkOf(fields, "related")].map(
    (link) => link && resolved(link, base),
  );
  const text = first(fields, "summary", "content");
  const asHtml = (field: XmlField | undefined) => (holdsHtml(field) ? field?.text : escapeText(field?.text ?? ""));
  return {
    url,
    related,
    entry_id: first(fields, "id")?.text,
    title: plainText(first(fields, "title")),
    tags: all(fields, "category").map(({ attributes, text }) => attributes.get("term") ?? text),
    date: first(fields, "published", "issued", "updated", "modified")?.text,
    body: `${asHtml(first(fields, "content"))} ${asHtml(first(fields, "summary"))}`,
    ...noteAndVia(fields, () =>
      text && holdsHtml(text)
        ? htmlToMarkdown(text.text, text.attributes.get("xml:base") ?? (feedBase.isDeclared || entryBase ? base : url))
        : text?.text,
    ),
  };
}

function noteAndVia(fields: XmlField[], description: () => string | undefined): RawEntry {
  return {
    note: first(fields, "reweb:note")?.text ?? description()?.replace(PERMALINK_AT_END, ""),
    via: all(fields, "reweb:via")[0]?.attributes.get("href"),
    via_url: first(fields, "reweb:viaurl")?.text,
    post_url: first(fields, "reweb:posturl")?.text,
  };
}

function all(fields: XmlField[], name: string): XmlField[] {
  return fields.filter((field) => field.name === name);
}

/** The first field that has text, trying the names in order. */
function first(fields: XmlField[], ...names: string[]): XmlField | undefined {
  for (const name of names) {
    const found = fields.find((field) => field.name === name && field.text.trim() !== "");
    if (found) return found;
  }
  return undefined;
}

function linkOf(fields: XmlField[], relation: string): string | undefined {
  const links = [...all(fields, "link"), ...all(fields, "atom:link")];
  return links.find(({ attributes }) => (attributes.get("rel") ?? "alternate") === relation)?.attributes.get("href");
}

function holdsHtml(field: XmlField | undefined): boolean {
  return field?.holdsElements || /^(text\/)?html$/.test(field?.attributes.get("type") ?? "");
}

function plainText(field: XmlField | undefined): string | undefined {
  return field && holdsHtml(field) ? htmlToText(field.text) : field?.text;
}

function resolved(link: string, base: string | undefined): string {
  return base && !URL.canParse(link) && URL.canParse(link, base) ? new URL(link, base).href : link;
}
