import { appendCapped, type ImportFormat, type RawEntry, type Reader } from "../entry.ts";

const BULLET = /^([-*•]|\d{1,6}[.)])\s+/;
const MARKDOWN_LINK = /^\[([^\]]*)\]\((\S+)\)$/;
const LINK_AND_TITLE = /^(https?:\/\/[^\s,;]+|\S+(?= \| ))(?: \| | [-–—] |\s+)(\S[^\t]*)$/i;
const ANY_LINK = /^([a-z][a-z0-9+.-]{1,30}:\S|www\.)/i;

export function detectList(head: string): ImportFormat | undefined {
  const lines = head
    .split("\n")
    .map(readLine)
    .filter((line) => line !== undefined);
  const firstLink = lines.findIndex(({ url }) => url !== undefined);
  const links = lines.filter(({ url }) => url !== undefined);
  const isList = firstLink <= 5 && 2 * links.length >= lines.length - firstLink;
  if (!isList || !links.some(({ url }) => /^https?:\/\//i.test(url ?? ""))) return undefined;
  return { name: "url-list", open: listReader };
}

function listReader(emit: (raw: RawEntry) => void): Reader {
  let unfinished = "";
  let isPastHeading = false;
  function onLine(line: string) {
    const raw = readLine(line);
    isPastHeading ||= raw?.url !== undefined || /^\s*[\w-]+\.[\w./-]+\s*$/.test(line);
    if (raw && isPastHeading) emit(raw);
  }
  return {
    write(chunk) {
      const [rest = "", ...lines] = chunk.split(/\n+/);
      unfinished = appendCapped(unfinished, rest);
      for (const line of lines) {
        onLine(unfinished);
        unfinished = line;
      }
    },
    end: () => onLine(unfinished),
  };
}

/** Undefined for a blank line or a comment. */
function readLine(line: string): RawEntry | undefined {
  const text = line.trim().replace(BULLET, "");
  if (/^[\s,;"]*$/.test(text) || text.startsWith("#")) return undefined;
  const [, label, target] = text.match(MARKDOWN_LINK) ?? [];
  if (target) return { url: target, title: label };
  const bare = text.replace(/^"(.*)"$|^<(.*)>$/, "$1$2");
  if (!ANY_LINK.test(bare)) return {};
  if (!/\s/.test(bare)) return { url: bare };
  // Accept only "link title": any other line may be a table row with a cell that marks it private.
  const [, url, title] = bare.match(LINK_AND_TITLE) ?? [];
  return { url, title };
}
