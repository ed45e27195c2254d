import { MAX_TAGS, type RawEntry } from "../entry.ts";
import { textOrHtmlNote } from "../html-markdown.ts";
import { fieldKey, isPublicPinboardTag, privacyTest } from "../privacy.ts";
import { parseTagCell } from "../tags.ts";
import { readMarkdownLink } from "./markdown-line.ts";

/** For each field, the names of the columns that may hold it, best first. */
export const COLUMN_NAMES = {
  url: "url link href uri address webaddress location website urls links adresse lien enlace",
  title: "title name pagetitle linktitle bookmarktitle articletitle documenttitle headline titel titre titulo",
  note: "note notes extended comment comments notiz selection description beschreibung excerpt summary",
  tags: "tags tag documenttags manualtags labels label keywords tagnames categories category schlagworter",
  via: "via",
  folder: "folder folderpath collection list lists",
  date:
    "timeadded dateadded adddate added addedat addedon created createdat createdon createddate datecreated " +
    "createdtime creationdate saved savedat savedon saveddate datesaved timestamp date datetime time at datum fecha",
};

export type Columns = Record<keyof typeof COLUMN_NAMES, number[]> & {
  privacy: { index: number; isPrivate: (value: string) => boolean }[];
  isPinboard: boolean;
};

const OTHER_LINK = /^(?!.*(image|icon|cover|thumb|feed|avatar|archive|via)).+(url|link)$|^url./;

/** Undefined if the row names no link column. */
export function findColumns(header: string[], names = COLUMN_NAMES): Columns | undefined {
  // A unit or a hint in brackets is no part of the name.
  const keys = header.map((name) => fieldKey(name.slice(0, 100).replace(/\(.*\)|\[.*\]/, "")));
  const named = (list: string) => list.split(" ").flatMap((name) => (keys.includes(name) ? keys.indexOf(name) : []));
  const otherLinks = keys.flatMap((key, index) => (OTHER_LINK.test(key) && !header[index]?.includes("/") ? index : []));
  const url = [...named(names.url), ...(names === COLUMN_NAMES ? otherLinks : [])];
  if (url.length === 0) return undefined;
  const isPinboard = keys.includes("extended") && !keys.includes("title");
  return {
    url,
    title: named(isPinboard ? "description" : names.title),
    note: named(isPinboard ? "extended" : names.note),
    tags: named(names.tags),
    via: named(names.via),
    folder: named(names.folder),
    date: named(names.date),
    privacy: keys.flatMap((key, index) => {
      // LinkAce numbers its visibilities: public, for its own users, private. Other tools' numbers may mean anything.
      const isLinkAce = key === "visibility" && keys.includes("checkdisabled");
      const isPrivate = isLinkAce ? (value: string) => !/^(1([.,]0+)?|public)$/i.test(value) : privacyTest(key);
      return isPrivate ? { index, isPrivate } : [];
    }),
    isPinboard,
  };
}

export function countKnownColumns({ url, title, note, tags, date, privacy }: Columns): number {
  return [url, title, note, tags, date, privacy].filter((indexes) => indexes.length > 0).length;
}

export function readRow(cells: string[], columns: Columns): RawEntry {
  const filled = (indexes: number[]) => indexes.map((index) => cells[index] ?? "").filter((cell) => cell.trim() !== "");
  const links = filled(columns.url);
  // A table that was written in Markdown has links such as [title](address).
  const markdownLink = /^\s*[[<]/.test(links[0] ?? "") ? readMarkdownLink(links[0]?.trim() ?? "", {}) : undefined;
  const [tags = ""] = filled(columns.tags);
  return {
    private: columns.privacy.some(({ index, isPrivate }) => isPrivate(cells[index]?.trim() ?? "missing")),
    url: markdownLink?.url ?? links.find((link) => /^\s*[a-z]+:/i.test(link)),
    title: filled(columns.title)[0] ?? markdownLink?.title,
    note: textOrHtmlNote(filled(columns.note)[0]),
    folder: filled(columns.folder)[0],
    tags: columns.isPinboard ? tags.split(/\s+/, MAX_TAGS).filter(isPublicPinboardTag) : parseTagCell(tags),
    via: filled(columns.via)[0],
    date: filled(columns.date)[0],
  };
}
