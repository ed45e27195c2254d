import type { ImportFormat } from "./entry.ts";
import { detectBookmarks } from "./formats/bookmarks.ts";
import { detectCsv, detectHeaderlessCsv } from "./formats/csv.ts";
import { detectFeed } from "./formats/feed.ts";
import { detectJsonFeed } from "./formats/json-feed.ts";
import { detectJsonRecords } from "./formats/json-records.ts";
import { detectKarakeep } from "./formats/karakeep.ts";
import { detectList, detectMarkdown } from "./formats/list.ts";
import { detectPinboardJson, detectPinboardXml } from "./formats/pinboard.ts";
import { detectReweb } from "./formats/reweb.ts";
import { jsonOutline } from "./json.ts";
import { isPasswordText, isPasswordXml } from "./passwords.ts";
import { xmlRoot } from "./xml.ts";

/** A file's format is detected from this many characters at its start. */
export const HEAD_LENGTH = 64 * 1024;

/** A format, or the reason why a file that has links is not read. */
export type Detected = ImportFormat | "passwords" | "history" | "headerless" | undefined;

const JSON_LINK_LINE = /^[ \t]*"\w+": ?"https?:/m;
const HISTORY_PATH = /^\$\.(browser )?history\.\*\.url$|\.(lastVisitTime|page_transition)$/i;

export function detect(head: string): Detected {
  const start = head.trimStart();
  const isBinary = start.slice(0, 512).split("\0").length > 3;
  if (isBinary) return undefined;
  if (/^<(?!https?:)/i.test(start)) return detectMarkup(start);
  if (/^(\{\s*["}]|\[\s*([[{"\]]|$))/.test(start)) return detectJson(start);
  if (isPasswordText(start)) return "passwords";
  // JSON under a comment or in a code fence would pass for a table without a header.
  if (JSON_LINK_LINE.test(head) && !detectCsv(head)) return detectMarkdown(head);
  return (
    detectMarkdown(head) ?? detectCsv(head) ?? detectHeaderlessCsv(head) ?? detectList(head) ?? detectBookmarks(start)
  );
}

function detectMarkup(head: string): Detected {
  const root = xmlRoot(head);
  const format = detectFeed(root, head) ?? detectPinboardXml(root) ?? detectBookmarks(head) ?? detectMarkdown(head);
  if (format) return format;
  // LastPass shows its CSV inside a web page, which people save whole.
  return isPasswordXml(root, head) || isPasswordText(head.replace(/<[^<>]*>/g, "\n")) ? "passwords" : undefined;
}

function detectJson(head: string): Detected {
  const { outline, hasPasswords } = jsonOutline(head);
  if (hasPasswords) return "passwords";
  if ([...outline.keys()].some((path) => HISTORY_PATH.test(path))) return "history";
  return (
    detectJsonFeed(outline) ??
    detectReweb(outline) ??
    detectKarakeep(outline) ??
    detectPinboardJson(outline, head) ??
    detectJsonRecords(head)
  );
}
