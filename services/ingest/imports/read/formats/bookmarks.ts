import { decodeHTML, decodeHTMLStrict, decodeXML } from "entities";
import {
  appendCapped,
  folderPath,
  type ImportFormat,
  MAX_TAGS,
  type RawEntry,
  type ReadContext,
  type Reader,
} from "../entry.ts";
import { htmlToMarkdown, textOrHtmlNote } from "../html-markdown.ts";
import { type Attributes, markupScanner } from "../markup-scanner.ts";
import { isMarkedPrivate, isPublicPinboardTag } from "../privacy.ts";
import { cutOff, MAX_DEPTH, tooDeep } from "../refusals.ts";
import { parseTagList } from "../tags.ts";

type Folder = { path: string; isPrivate: boolean };

type Bookmark = { attributes: Attributes; title: string; note: string; folder: Folder };

const TOP: Folder = { path: "", isPrivate: false };

const NETSCAPE = /<!DOCTYPE\s+NETSCAPE-Bookmark|<dt>\s*<(h3|a\s[^<>]{0,2000}add_date)|<title>Bookmarks<\/title>/i;
const POCKET = /<title>\s*(Pocket Export|Instapaper: Export)|\stime_added=/i;
const PLACEHOLDER_TAG = /^(linkding:bookmarks\.archived|no_tag|system:unfiled)$/;
const WHOLE_ENTRY_AT_END = /<\/(a|dt|dl)>\s*(<\/?p>\s*)?$/i;
const NEVER_CLOSED =
  "The file's list of bookmarks is never closed, so it may be cut off. Check that its last bookmark is here.";
const LISTS = ["dl", "ul", "ol"];

export function detectBookmarks(head: string): ImportFormat | undefined {
  const isNetscape = NETSCAPE.test(head) || /^<dl>\s*(<p>\s*)?<dt>\s*<a\s/i.test(head);
  if (!isNetscape && !POCKET.test(head)) return undefined;
  const isPinboard = /<title>\s*Pinboard/i.test(head);
  return {
    name: isNetscape ? "netscape" : "pocket-html",
    open: (emit, { warn }) => bookmarkReader(isNetscape, (bookmark) => emit(toRawEntry(bookmark, isPinboard)), warn),
  };
}

function bookmarkReader(
  isNetscape: boolean,
  onBookmark: (bookmark: Bookmark) => void,
  warn: ReadContext["warn"],
): Reader {
  const [lists, itemTag, folderTag] = isNetscape ? [["dl"], "dt", "h3"] : [LISTS, "li", "h1"];
  const folders: Folder[] = [];
  /** The heading of the list that opens next. */
  let heading: { name: string; isPrivate: boolean; isOpen: boolean } | undefined;
  let bookmark: Bookmark | undefined;
  let reading: "title" | "note" | undefined;
  let isAtLineStart = false;
  let hasBody = false;
  let isFinished = false;
  let tail = "";

  function finishBookmark() {
    if (bookmark && reading === "title") bookmark.title = bookmark.title.replace(/<(dt|li)>$/i, "");
    if (bookmark) onBookmark(bookmark);
    bookmark = undefined;
    reading = undefined;
  }
  function append(text: string) {
    if (heading?.isOpen) heading.name = appendCapped(heading.name, text);
    if (!bookmark || !reading) return;
    bookmark[reading] = appendCapped(bookmark[reading], text);
    if (reading !== "title") return;

    if (text.includes("\n")) isAtLineStart = /\n[ \t]*$/.test(text.slice(-200));
    else isAtLineStart &&= text.trim() === "";
  }
  function openList() {
    const parent = folders.at(-1) ?? TOP;
    const path = folderPath(parent.path, decodeHTML(heading?.name ?? ""));
    const isPrivate = parent.isPrivate || heading?.isPrivate === true;
    if (folders.push({ path, isPrivate }) > MAX_DEPTH) throw tooDeep("folders");
    heading = undefined;
    isFinished = false;
  }

  const scanner = markupScanner("html", {
    open(name, attributes, _isSelfClosing, source) {
      hasBody ||= name === "body";
      const isLink = name === "a" && attributes.has("href");
      if (isLink && (reading !== "note" || attributes.has("add_date"))) {
        finishBookmark();
        bookmark = { attributes, title: "", note: "", folder: folders.at(-1) ?? TOP };
        reading = "title";
        isAtLineStart = false;
      } else if (reading === "title" && !isAtLineStart) {
        // Some tools do not escape a title such as "The <dl> element".
        append(`<${source}>`);
      } else if (lists.includes(name)) {
        finishBookmark();
        openList();
      } else if (name === itemTag || (name === folderTag && reading !== "note")) {
        finishBookmark();
        heading =
          name === folderTag ? { name: "", isPrivate: hasPrivateAttribute(attributes), isOpen: true } : undefined;
      } else if (name === "dd") {
        reading = bookmark && "note";
        append("\n");
      } else if (name === "a" && reading !== "note") finishBookmark();
      else if (name !== "hr") append(`<${source}>`);
    },
    close(name) {
      if (name === "a" && reading === "title") reading = undefined;
      else if (name === folderTag && heading) heading.isOpen = false;
      else if (lists.includes(name)) {
        finishBookmark();
        folders.pop();
        isFinished = folders.length === 0 && (isNetscape || !hasBody);
      } else if (name === "html" || name === "body") isFinished ||= reading === undefined;
      else if (name !== "dd" && name !== itemTag) append(`</${name}>`);
    },
    text: append,
  });

  return {
    write(chunk) {
      tail = (tail + chunk).slice(-200);
      scanner.write(chunk);
    },
    end() {
      const isInsideBookmark = scanner.isInsideTag() || reading === "title";
      scanner.end();
      const isListless = folders.length === 0 && bookmark !== undefined;
      const isLastEntryWhole = reading === "note" ? /(\n|<\/dd>)\s*$/i.test(tail) : WHOLE_ENTRY_AT_END.test(tail);
      const lacksOnlyItsEnd = isNetscape && folders.length === 1 && isLastEntryWhole;
      if (isInsideBookmark || !(isFinished || isListless || lacksOnlyItsEnd)) {
        throw cutOff("its list of bookmarks is never closed");
      }
      if (!isFinished && !isListless) warn(NEVER_CLOSED);
      finishBookmark();
    },
  };
}

/** Formatting that is opened and closed is markup. Any other tag is part of the title. */
function readTitle(markup: string): string {
  if (!markup.includes("<")) return decodeHTML(markup);
  return decodeHTML(
    markup.replace(/<(b|i|em|strong|span|font|mark)(?: [^<>]*)?>([^<]*)<\/\1>|<img src=[^<>]*>/gi, "$2"),
  );
}

/** A <p> at the end belongs to the list round the bookmark. Pinboard's notes may be HTML, which its export escapes. */
function readNote(markup: string, isPinboard: boolean): string | undefined {
  const html = markup.replace(/<p>\s*$/i, "");
  const note = html && htmlToMarkdown(html);
  return isPinboard && !html.includes("<") ? textOrHtmlNote(note) : note;
}

function withoutLinkdingMarks(note: string): string {
  if (!note.includes("linkding-notes]")) return note;
  return note.replace("[linkding-notes]", "\n\n").replace("[/linkding-notes]", "");
}

function hasPrivateAttribute(attributes: Attributes): boolean {
  return attributes.get("private") === "" || isMarkedPrivate(attributes);
}

function textOf(attributes: Attributes, name: string): string {
  const value = attributes.get(name) ?? "";
  return value.includes("&") ? decodeHTMLStrict(value) : value;
}

function toRawEntry({ attributes, title, note, folder }: Bookmark, isPinboard: boolean): RawEntry {
  const tags = parseTagList(textOf(attributes, "data-tags")) ?? textOf(attributes, "tags").split(",", MAX_TAGS);
  return {
    // An unescaped quote can end the tag early, and leave its other attributes in the title.
    private: folder.isPrivate || hasPrivateAttribute(attributes) || /\sPRIVATE="1"[^<>]{0,500}>/i.test(title),
    // Browsers leave & unescaped in links, where "&copy" and "&reg_id" are not entities.
    url: decodeXML(attributes.get("href") ?? ""),
    title: readTitle(title),
    note: withoutLinkdingMarks(
      readNote(note, isPinboard) || textOf(attributes, "description") || textOf(attributes, "notes"),
    ),
    tags: tags.filter((tag) => !PLACEHOLDER_TAG.test(tag.trim()) && (!isPinboard || isPublicPinboardTag(tag))),
    via: textOf(attributes, "via"),
    via_url: textOf(attributes, "via_url"),
    post_url: textOf(attributes, "post_url"),
    folder: folder.path,
    date: textOf(attributes, "add_date") || textOf(attributes, "time_added"),
  };
}
