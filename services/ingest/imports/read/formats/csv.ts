import { finished } from "node:stream/promises";
import { CsvError, parse } from "csv-parse";
import { LIMITS } from "../../../../../shared/contracts/limits.ts";
import type { ImportFormat, RawEntry, Reader } from "../entry.ts";
import { cutOff, damaged, MAX_RECORD_LENGTH, recordTooLarge, tooManyEntries } from "../refusals.ts";
import { readRow } from "./columns.ts";
import { assumeHeader, dialect, findHeader, type Header } from "./csv-header.ts";

/** A spreadsheet may write out all of its 1,048,576 rows. */
const MAX_ROWS = 1_100_000;
/** The parser takes several times as long over a row that is not as wide as the header. */
const MAX_UNEVEN_ROWS = 2 * LIMITS.importEntries;

export function detectCsv(head: string): ImportFormat | undefined {
  const header = findHeader(head);
  if (!header) return undefined;
  const isPocket = header.cells.some((cell) => /^time.?added$/i.test(cell.trim()));
  return { name: isPocket ? "pocket-csv" : "csv", open: (emit) => csvReader(header, emit) };
}

export function detectHeaderlessCsv(head: string): ImportFormat | "headerless" | undefined {
  const header = assumeHeader(head);
  return typeof header === "object" ? { name: "csv", open: (emit) => csvReader(header, emit) } : header;
}

function csvReader(header: Header, emit: (raw: RawEntry) => void): Reader {
  const width = header.cells.length;
  let toSkip = header.offset;
  let row = header.line;
  let recordLength = 0;
  let unevenRows = 0;
  let shortRows = 0;
  let isLastRowShort = false;
  let endsWithLineEnd = true;

  function onRow(cells: string[]) {
    recordLength = 0;
    if (cells.length !== width) unevenRows++;
    if (row > MAX_ROWS || unevenRows > MAX_UNEVEN_ROWS) throw tooManyEntries();
    if (!cells.some(hasWords) || header.cells.every((name, index) => name === cells[index])) return;
    if (!cells.slice(width).every(isBlank)) {
      const advice = "Put quotes round each cell that holds the separator.";
      throw damaged(
        `row ${row} has ${cells.length} cells, and ${header.assumed ? "the first rows have" : "the header has"} ${width}`,
        advice,
      );
    }
    const raw = readRow(cells, header.columns);
    isLastRowShort = !header.assumed && cells.length < width && (raw.url !== undefined || header.columns.url[0] !== 0);
    if (cells.length < width) shortRows++;
    emit({ place: `row ${row}`, ...raw });
  }

  const parser = parse({
    ...dialect(header.delimiter),
    skip_empty_lines: true,
    on_record(cells: string[], { records, empty_lines }) {
      row = header.line + records + empty_lines;
      onRow(cells);
      return null;
    },
  }).resume();
  const failure = finished(parser).catch((error: unknown) => error);

  async function throwFailure() {
    const error = await failure;
    if (!error) return;
    if (!(error instanceof CsvError)) throw error;
    // The parser's own message quotes the file.
    if (error.code === "CSV_QUOTE_NOT_CLOSED") throw cutOff(`a quote that opens in row ${row + 1} is never closed`);
    throw damaged(`row ${row + 1} has a stray quote`, "Correct that row.");
  }

  return {
    async write(chunk) {
      const text = chunk.slice(toSkip);
      toSkip = Math.max(0, toSkip - chunk.length);
      if (text === "") return;
      endsWithLineEnd = text.endsWith("\n");
      recordLength += text.length;
      if (recordLength > MAX_RECORD_LENGTH) throw recordTooLarge(`row ${row + 1}`);
      if (await new Promise((resolve) => parser.write(text, resolve))) await throwFailure();
    },
    async end() {
      parser.end();
      await throwFailure();
      // Some tools leave out empty cells at the end of every row.
      if (isLastRowShort && shortRows === 1 && !endsWithLineEnd) throw cutOff(`it stops in the middle of row ${row}`);
    },
  };
}

function hasWords(cell: string): boolean {
  return /[\p{L}\p{N}]/u.test(cell);
}

function isBlank(cell: string): boolean {
  return cell.trim() === "";
}
