import type { Blockquote, Link, Paragraph, PhrasingContent, Text } from "mdast";
import { type Options, toMarkdown } from "mdast-util-to-markdown";
import type { Nodes } from "xast";
import { toXml } from "xast-util-to-xml";
import { x } from "xastscript";
import type { ExportFormat, NoteStyle } from "../../../shared/contracts/imports.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { siteName } from "../../../shared/links/site.ts";
import { fullerViaUrl } from "../../../shared/links/via.ts";
import { keptMarkdown } from "./kept-note.ts";

/** The parts of an export file, kept apart so that it can be streamed one reweb at a time. */
export interface ExportTemplate {
  contentType: string;
  extension: string;
  opening(siteUrl: string, exportedAt: string): string;
  item(reweb: Reweb, index: number, notes: NoteStyle): string;
  closing: string;
}

const jsonTemplate: ExportTemplate = {
  contentType: "application/json",
  extension: "json",
  opening: (site_url, exported_at) =>
    JSON.stringify({ format: "reweb", version: 1, site_url, exported_at, items: [] }).slice(0, -"]}".length),
  item: (reweb, index) => (index === 0 ? "\n" : ",\n") + JSON.stringify(reweb),
  closing: "\n]}\n",
};

const COMMON_ESCAPES: Record<string, string> = {
  "&#x26;": "&amp;",
  "&#x3C;": "&lt;",
  "&#x22;": "&quot;",
  "&#x27;": "&#39;",
};

/** Serialised as XML, because browsers' importers need upper-case tag names. They also know only the common escapes. */
function toBookmarkMarkup(tree: Nodes): string {
  return toXml(tree).replace(/&#x\w+;/g, (found) => COMMON_ESCAPES[found] ?? found);
}

/** Netscape's bookmark file, which leaves DT and DD unclosed. */
const htmlTemplate: ExportTemplate = {
  contentType: "text/html; charset=utf-8",
  extension: "html",
  opening(siteUrl) {
    const heading = `Rewebs of ${siteName(siteUrl)}`;
    return [
      "<!DOCTYPE NETSCAPE-Bookmark-file-1>",
      '<META HTTP-EQUIV="Content-Type" CONTENT="text/html; charset=UTF-8">',
      toBookmarkMarkup(x("TITLE", heading)),
      toBookmarkMarkup(x("H1", heading)),
      "<DL><p>\n",
    ].join("\n");
  },
  item({ url, title, note, tags, via, via_url, post_url, at }) {
    const attributes = {
      HREF: url,
      ADD_DATE: Math.floor(Date.parse(at) / 1000),
      TAGS: tags.length > 0 ? tags.join(",") : undefined,
      "DATA-TAGS": tags.some((tag) => tag.includes(",")) ? JSON.stringify(tags) : undefined,
      VIA: via,
      VIA_URL: via_url,
      POST_URL: post_url,
    };
    const link = `<DT>${toBookmarkMarkup(x("A", attributes, title ?? url))}\n`;
    return note === null ? link : `${link}<DD>${toBookmarkMarkup({ type: "text", value: note })}\n`;
  },
  closing: "</DL><p>\n",
};

const MARKDOWN_OPTIONS: Options = {
  bullet: "-",
  resourceLink: true,
  // Many renderers add tables and strikethrough to CommonMark.
  unsafe: ["|", "~"].map((character) => ({ character, inConstruct: "phrasing" })),
};

function text(value: string): Text {
  return { type: "text", value };
}

function link(url: string, label: string): Link {
  return { type: "link", url, children: [text(label)] };
}

function paragraph(children: PhrasingContent[]): Paragraph {
  return { type: "paragraph", children };
}

function blockquote(note: string, style: NoteStyle): Blockquote {
  const kept = style === "markdown" ? keptMarkdown(note) : undefined;
  // The serialiser writes an `html` node as it is.
  if (kept) return { type: "blockquote", children: [{ type: "html", value: kept }] };

  const passages = note.trim().split(/\n\s*\n/);
  return { type: "blockquote", children: passages.map((passage) => paragraph([text(passage)])) };
}

const markdownTemplate: ExportTemplate = {
  contentType: "text/markdown; charset=utf-8",
  extension: "md",
  opening: (siteUrl) =>
    toMarkdown(
      { type: "heading", depth: 1, children: [text("Rewebs of "), link(siteUrl, siteName(siteUrl))] },
      MARKDOWN_OPTIONS,
    ),
  item({ url, title, note, tags, via, via_url, post_url, at }, _index, notes) {
    const line = paragraph([link(url, title ?? url), text(` · ${at.slice(0, 10)}`)]);
    if (via) line.children.push(text(" · via "), link(fullerViaUrl({ via, via_url }) ?? via, siteName(via)));
    if (post_url) line.children.push(text(" · "), link(post_url, "my post"));
    if (tags.length > 0) line.children.push(text(` · tags: ${tags.join(", ")}`));
    return `\n${toMarkdown({ type: "listItem", spread: true, children: note ? [line, blockquote(note, notes)] : [line] }, MARKDOWN_OPTIONS)}`;
  },
  closing: "",
};

export const TEMPLATES: Record<ExportFormat, ExportTemplate> = {
  json: jsonTemplate,
  html: htmlTemplate,
  markdown: markdownTemplate,
};
