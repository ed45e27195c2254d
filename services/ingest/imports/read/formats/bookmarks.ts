import { decodeHTML, decodeHTMLStrict, decodeXML } from "entities";
import { appendCapped, folderPath, type ImportFormat, MAX_TAGS, type RawEntry, type Reader } from "../entry.ts";
import { isHtmlElement } from "../html-text.ts";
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
const LISTS = ["dl", "ul", "ol"];

export function detectBookmarks(head: string): ImportFormat | undefined {
  const isNetscape = NETSCAPE.test(head) || /^<dl>\s*(<p>\s*)?<dt>\s*<a\s/i.test(head);
  if (!isNetscape && !POCKET.test(head)) return undefined;
  const isPinboard = /<title>\s*Pinboard/i.test(head);
  return {
    name: isNetscape ? "netscape" : "pocket-html",
    open: (emit) => bookmarkReader(isNetscape, (bookmark) => emit(toRawEntry(bookmark, isPinboard))),
  };
}

function bookmarkReader(isNetscape: boolean, onBookmark: (bookmark: Bookmark) => void): Reader {
  const [lists, itemTag] = isNetscape ? [["dl"], "dt"] : [LISTS, "li"];
  const folderTag = isNetscape ? "h3" : "h1";
  const folders: Folder[] = [];
  /** The heading of the list that opens next. */
  let heading: { name: string; isPrivate: boolean; isOpen: boolean } | undefined;
  let bookmark: Bookmark | undefined;
  let reading: "title" | "note" | undefined;
  let hasBody = false;
  let isFinished = false;

  function finishBookmark() {
    if (bookmark) onBookmark(bookmark);
    bookmark = undefined;
    reading = undefined;
  }
  function append(text: string) {
    if (heading?.isOpen) heading.name = appendCapped(heading.name, text);
    if (bookmark && reading) bookmark[reading] = appendCapped(bookmark[reading], text);
  }

  const scanner = markupScanner("html", {
    open(name, attributes, _isSelfClosing, words) {
      hasBody ||= name === "body";
      const folder = folders.at(-1) ?? TOP;
      if (name === "a" && (reading !== "note" || attributes.has("add_date"))) {
        finishBookmark();
        if (!attributes.has("href")) return;
        bookmark = { attributes, title: "", note: "", folder };
        reading = "title";
      } else if (lists.includes(name)) {
        finishBookmark();
        const path = folderPath(folder.path, decodeHTML(heading?.name ?? ""));
        const isPrivate = folder.isPrivate || heading?.isPrivate === true;
        if (folders.push({ path, isPrivate }) > MAX_DEPTH) throw tooDeep("folders");
        heading = undefined;
        isFinished = false;
      } else if (name === itemTag || (name === folderTag && reading !== "note")) {
        finishBookmark();
        heading =
          name === folderTag ? { name: "", isPrivate: hasPrivateAttribute(attributes), isOpen: true } : undefined;
      } else if (name === "dd") {
        reading = bookmark && "note";
        append("\n");
      } else if (["br", "p", "li", "blockquote"].includes(name)) append("\n");
      // Some tools do not escape a title such as "Vec<T>".
      else if (reading && !isHtmlElement(name)) append(`&lt;${words}&gt;`);
    },
    close(name) {
      if (name === "a" && reading === "title") reading = undefined;
      else if (name === folderTag && heading) heading.isOpen = false;
      else if (lists.includes(name)) {
        finishBookmark();
        folders.pop();
        isFinished = folders.length === 0 && (isNetscape || !hasBody);
      } else if (name === "html" || name === "body") isFinished ||= reading === undefined;
    },
    text: append,
  });

  return {
    write: scanner.write,
    end() {
      const isInsideBookmark = scanner.isInsideTag() || reading === "title";
      scanner.end();
      const isListless = folders.length === 0 && bookmark !== undefined;
      if (isInsideBookmark || !(isFinished || isListless)) throw cutOff("its list of bookmarks is never closed");
      finishBookmark();
    },
  };
}

function hasPrivateAttribute(attributes: Attributes): boolean {
  return attributes.get("private") === "" || isMarkedPrivate(attributes);
}

function toRawEntry({ attributes, title, note, folder }: Bookmark, isPinboard: boolean): RawEntry {
  const text = (name: string) => decodeHTMLStrict(attributes.get(name) ?? "");
  const tags = parseTagList(text("data-tags")) ?? text("tags").split(",", MAX_TAGS);
  return {
    // An unescaped quote can end the tag early, and leave its other attributes in the title.
    private: folder.isPrivate || hasPrivateAttribute(attributes) || /\sPRIVATE="1"[^<>]{0,500}>/i.test(title),
    // Browsers leave & unescaped in links, where "&copy" and "&reg_id" are not entities.
    url: decodeXML(attributes.get("href") ?? ""),
    title: decodeHTML(title),
    note: decodeHTML(note)
      .replace(/\[linkding-notes\]/, "\n\n")
      .replace(/\[\/linkding-notes\]/, ""),
    tags: tags.filter((tag) => !PLACEHOLDER_TAG.test(tag.trim()) && (!isPinboard || isPublicPinboardTag(tag))),
    via: text("via"),
    folder: folder.path,
    date: text("add_date") || text("time_added"),
  };
}
