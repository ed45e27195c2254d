import { parse } from "csv-parse/sync";
import { readDate } from "../dates.ts";
import { type Columns, countKnownColumns, findColumns } from "./columns.ts";

/** `line` and `offset` are where reading starts. A header that is `assumed` is not in the file. */
export type Header = {
  cells: string[];
  columns: Columns;
  delimiter: string;
  line: number;
  offset: number;
  assumed?: boolean;
};

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_LINES_ABOVE_HEADER = 30;
const MAX_HEADER_LENGTH = 4096;
const ROWS_SAMPLED = 50;
const LINK_CELL = /(^|[,;\t|])\s?"?https?:\/\//i;
const WHOLE_LINK = /^https?:\/\/\S+$/i;
const FLAG = /^(private|public|yes|no|true|false|0|1)$/i;

export function dialect(delimiter: string) {
  return { delimiter, record_delimiter: "\n", relax_quotes: true, relax_column_count: true, ltrim: delimiter !== "\t" };
}

function parseCells(line: string, delimiter: string): string[] {
  try {
    return parse(line, dialect(delimiter))[0] ?? [];
  } catch {
    return [];
  }
}

/** The ways in which a line splits into two or more cells. */
export function headerCells(line: string): { cells: string[]; delimiter: string }[] {
  if (line.length > MAX_HEADER_LENGTH) return [];
  return DELIMITERS.filter((delimiter) => line.includes(delimiter))
    .map((delimiter) => ({ cells: parseCells(line, delimiter), delimiter }))
    .filter(({ cells }) => cells.length > 1);
}

/** The header is the line, above the first link, that names the most known columns. */
export function findHeader(head: string): Header | undefined {
  let best: Header | undefined;
  let offset = 0;
  let tried = 0;
  for (const [line, text] of head.split("\n").entries()) {
    if ((best && LINK_CELL.test(text)) || tried > MAX_LINES_ABOVE_HEADER) break;
    const hasLetters = /\p{L}/u.test(text);
    if (hasLetters) tried++;
    for (const { cells, delimiter } of hasLetters && !text.includes("://") ? headerCells(text) : []) {
      const columns = findColumns(cells);
      if (!columns || (best && countKnownColumns(columns) < countKnownColumns(best.columns))) continue;
      best = { cells, columns, delimiter, line, offset };
    }
    offset += text.length + 1;
  }
  return best;
}

/**
 * The header that a table without one would have. Only a link, a title and a date can be told by their looks: any
 * further column might be a password or a mark of privacy, and makes the table "headerless".
 */
export function assumeHeader(head: string): Header | "headerless" | undefined {
  const lines = head.split("\n");
  const hasLink = (text: string) => LINK_CELL.test(text) && text.length <= MAX_HEADER_LENGTH;
  const line = lines.findIndex(hasLink);
  const sample = lines.filter(hasLink).slice(0, ROWS_SAMPLED);
  for (const delimiter of [",", ";", "\t"]) {
    const rows = sample.map((text) => parseCells(text, delimiter).map((cell) => cell.trim()));
    const plainRows = rows.filter((cells, index) => isRow(cells, sample[index] ?? "", sample.length));
    if (2 * plainRows.length <= sample.length) continue;
    const width = Math.max(...plainRows.map((cells) => cells.length));
    const cells = Array.from({ length: width }, (_, index) => nameByLooks(plainRows.map((row) => row[index] ?? "")));
    const named = cells.filter(Boolean);
    // A link, a tab and a title are a line of a plain list.
    if (delimiter === "\t" && named.join() === "url,title") return undefined;
    const columns = findColumns(cells);
    if (!columns || named.includes("flag") || new Set(named).size < named.length) return "headerless";
    const offset = lines.slice(0, line).reduce((sum, text) => sum + text.length + 1, 0);
    return { cells, columns, delimiter, line, offset, assumed: true };
  }
  return undefined;
}

/** A comma may also be part of a link, as in /@52.37,4.89 or /wiki/Paris,_Texas. */
function isRow(cells: string[], line: string, rows: number): boolean {
  const link = cells.findIndex((cell) => WHOLE_LINK.test(cell));
  if (link < 0 || cells.length < 2) return false;
  if (link > 0 || /["\t]/.test(line)) return true;
  const [, next = ""] = cells;
  if (/^(\d{4}-\d\d-\d\d|\d{10}$)/.test(next)) return true;
  if (/^\S*([=/_%]|\.[a-z]{3,4}(\s|$))/.test(next)) return false;
  return /^\p{Lu}|\s/u.test(next) || (rows > 1 && /^\p{L}/u.test(next));
}

/** An empty column gets no name. */
function nameByLooks(column: string[]): string {
  const cells = column.filter(Boolean);
  if (cells.length === 0) return "";
  if (2 * cells.filter((cell) => WHOLE_LINK.test(cell)).length > cells.length) return "url";
  if (cells.every((cell) => FLAG.test(cell))) return "flag";
  const isDate = (cell: string) => cell.length >= 8 && /^(number|object)$/.test(typeof (readDate(cell) ?? ""));
  return cells.every(isDate) ? "date" : "title";
}
