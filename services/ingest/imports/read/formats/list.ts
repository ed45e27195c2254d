import { appendCapped, folderPath, type ImportFormat, type RawEntry, type ReadContext, type Reader } from "../entry.ts";
import { tooManyEntries } from "../refusals.ts";
import { type Definitions, plainText, readDefinition, readMarkdownLink, withoutSeparator } from "./markdown-line.ts";

type Item = { entry: RawEntry; indent: number; isExported: boolean };

const MAX_LINES = 1_000_000;
const CHARACTERS_BETWEEN_PAUSES = 4096;
const BULLET = /^(?:>\s*){0,5}(?:(?:[-*+•]|\d{1,6}[.)])\s+(?:\[[ xX]\]\s+)?)?/;
const HEADING = /^(#{1,6})\s+(.*)/;
export const MARKDOWN_ENTRY = /^\s*(([-*+>]|\d+[.)]|#+)\s.{0,500}?(\]\(<?|<)|\[.{0,500}?\](\(<?|: ))https?:\/\//i;
const LINK_AND_TITLE = /^(https?:\/\/[^\s,;]+|\S+(?= \| ))(?: \| | [-–—] |\s+)(\S[^\t]*)$/i;
const TITLE_AND_LINK = /^([^\t]{1,500}?)\s(https?:\/\/\S+)$/i;
const ANY_LINK = /^([a-z][a-z0-9+.-]{1,30}:\S|www\.)/i;

const LIST: ImportFormat = { name: "url-list", open: listReader };

/** Most lines that have a link are Markdown's list items, or start with a Markdown link. */
export function detectMarkdown(head: string): ImportFormat | undefined {
  const lines = head.split("\n").filter((line) => line.includes("://"));
  const hasReferences = /^[-*+] \[[^\]\n]+\] ?\[[^\]\n]*\]/m.test(head);
  const isMarkdown = 2 * lines.filter((line) => MARKDOWN_ENTRY.test(line)).length > lines.length;
  return isMarkdown || (hasReferences && lines.length === 0) ? LIST : undefined;
}

export function detectList(head: string): ImportFormat | undefined {
  const lines = head.split("\n").flatMap((line) => (isSkipped(line.trim()) ? [] : readItem(line, {}).entry));
  const firstLink = lines.findIndex(({ url }) => url !== undefined);
  const links = lines.filter(({ url }) => url !== undefined);
  const isList = firstLink <= 5 && 2 * links.length >= lines.length - firstLink;
  return isList && links.some(({ url }) => /^https?:\/\//i.test(url ?? "")) ? LIST : undefined;
}

/** A link's definition may come after its use, so the lines are read once all have arrived. */
function listReader(emit: (raw: RawEntry) => void, { pause }: ReadContext): Reader {
  const lines: string[] = [];
  const definitions: Definitions = {};
  let lineCount = 0;
  let unfinished = "";
  function keep(line: string) {
    const isFurtherBlank = line.trim() === "" && !lines.at(-1)?.trim();
    if (isFurtherBlank) return;
    if (++lineCount > MAX_LINES) throw tooManyEntries();
    if (!readDefinition(line, definitions)) lines.push(line);
  }
  return {
    write(chunk) {
      const [rest = "", ...others] = chunk.split("\n");
      unfinished = appendCapped(unfinished, rest);
      for (const line of others) {
        keep(unfinished);
        unfinished = line;
      }
    },
    async end() {
      keep(unfinished);
      const reader = lineReader(emit, definitions);
      let sincePause = 0;
      for (const line of lines) {
        reader.read(line);
        sincePause += line.length + 1;
        if (sincePause < CHARACTERS_BETWEEN_PAUSES) continue;
        sincePause = 0;
        await pause();
      }
      reader.finishItem();
    },
  };
}

/** Headings are folders, and the lines indented or quoted under a link are its note. */
function lineReader(emit: (raw: RawEntry) => void, definitions: Definitions) {
  const headings: string[] = [];
  let folder = "";
  let item: Item | undefined;
  let isPastIntroduction = false;
  let isInCode = false;

  function finishItem() {
    if (item) emit(item.entry);
    item = undefined;
  }
  function addToNote({ entry, indent, isExported }: Item, line: string) {
    const text = line.slice(Math.min(indentOf(line), indent + 4));
    entry.note = appendCapped(entry.note ?? "", `\n${isExported ? text.replace(/^> ?/, "") : text}`);
  }

  function startItem(next: Item, text: string) {
    finishItem();
    isPastIntroduction ||= next.entry.url !== undefined || /^[\w-]+\.[\w./-]+$/.test(text);
    next.entry.folder = folder;
    if (next.entry.url) item = next;
    else if (isPastIntroduction) emit({});
  }

  function read(line: string) {
    const text = line.trim();
    // Nearly every line of a plain list is of this kind, which cannot be Markdown.
    if (line.startsWith("http") && ANY_LINK.test(text)) {
      return startItem({ entry: readPlainLine(text, false), indent: 0, isExported: false }, text);
    }

    const isFence = /^(```|~~~)/.test(text);
    if (isFence) {
      isInCode = !isInCode;
      return;
    }
    if (item && (text === "" || (item.isExported && text.startsWith(">")))) return addToNote(item, line);
    const [, marks, heading = ""] = (!isInCode && text.match(HEADING)) || [];
    if (marks && !heading.startsWith("[")) {
      finishItem();
      headings.length = marks.length - 1;
      headings.push(plainText(heading));
      folder = headings.reduce(folderPath, "");
      return;
    }
    if (!marks && isSkipped(text)) return;
    const next = readItem(marks ? heading : line, definitions);
    const isUnder = item && (next.indent > item.indent || text.startsWith(">"));
    if (item && isUnder && !(next.entry.url && isEntryLine(text))) {
      return addToNote(item, line);
    }
    startItem(next, text);
  }

  return { read, finishItem };
}

/** A link further along a line that has no bullet is part of a sentence. */
function isEntryLine(text: string): boolean {
  return /^([-*+•]|\d+[.)])\s/.test(text) || /^[*_]*(\[|<?https?:)/.test(text.replace(BULLET, ""));
}

function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}

/** Blank lines, rules, comments and badges. */
function isSkipped(text: string): boolean {
  return /^[\s,;"=*_|:-]*$/.test(text) || /^(#|<!--|\[!\[)/.test(text);
}

function readItem(line: string, definitions: Definitions): Item {
  const indent = indentOf(line);
  const text = line.trim().replace(BULLET, "");
  const link = ANY_LINK.test(text) ? undefined : readMarkdownLink(text, definitions);
  if (link) return { entry: link, indent, isExported: link.isExported };
  return { entry: readPlainLine(text, text !== line.trim()), indent, isExported: false };
}

function readPlainLine(text: string, isBulleted: boolean): RawEntry {
  const bare = /^["<]/.test(text) ? text.replace(/^"(.*)"$|^<(.*)>$/, "$1$2") : text;
  if (!ANY_LINK.test(bare)) {
    const [, label, url] = (isBulleted && bare.match(TITLE_AND_LINK)) || [];
    return { url, title: label && withoutSeparator(plainText(label)) };
  }
  if (!/\s/.test(bare)) return { url: bare };
  // Accept only "link title": any other line may be a table row with a cell that marks it private.
  const [, url, title] = bare.match(LINK_AND_TITLE) ?? [];
  return { url, title };
}
