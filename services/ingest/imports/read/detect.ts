import type { ImportFormat } from "./entry.ts";
import { detectBookmarks } from "./formats/bookmarks.ts";
import { detectCsv } from "./formats/csv.ts";
import { detectFeed } from "./formats/feed.ts";
import { detectKarakeep } from "./formats/karakeep.ts";
import { detectList } from "./formats/list.ts";
import { detectPinboardJson, detectPinboardXml } from "./formats/pinboard.ts";
import { detectReweb } from "./formats/reweb.ts";
import { jsonOutline } from "./json.ts";
import { xmlRoot } from "./xml.ts";

/** A file's format is detected from this many characters at its start. */
export const HEAD_LENGTH = 64 * 1024;

export function detect(head: string): ImportFormat | undefined {
  const start = head.trimStart();
  const isBinary = start.slice(0, 512).split("\0").length > 3;
  if (isBinary) return undefined;
  if (/^<(?!https?:)/i.test(start)) {
    const root = xmlRoot(start);
    return detectFeed(root, start) ?? detectPinboardXml(root) ?? detectBookmarks(start);
  }
  if (/^(\{\s*["}]|\[\s*([[{"\]]|$))/.test(start)) {
    const outline = jsonOutline(start);
    return detectReweb(outline) ?? detectKarakeep(outline) ?? detectPinboardJson(outline, start);
  }
  return detectCsv(head) ?? detectList(head) ?? detectBookmarks(start);
}
