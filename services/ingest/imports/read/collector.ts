import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { oneLine } from "../../../../shared/contracts/text.ts";
import { type DayMonthReadings, readDate } from "./dates.ts";
import { type Entry, MAX_FOLDER_LENGTH, MAX_TAGS, MAX_TEXT_LENGTH, type RawEntry } from "./entry.ts";
import { tooLarge, tooManyEntries } from "./refusals.ts";

type AmbiguousDate = { entry: Entry; reading: DayMonthReadings; source: string };

const WEB_LINK = /^\s*https?:\/\/\S/i;
const DATE_ADVICE = "Write the dates year first, as in 2024-03-25, and try again.";

/** Far above a tag's limit, so a cut tag is still seen to be too long. */
const MAX_TAG_LENGTH = 1000;

/**
 * Counts what the readers find, and turns what may be published into entries. A base address or a link's definition is
 * written once and repeated in every entry, so a small file can reach `maxCharacters`.
 */
export function createCollector(maxCharacters: number) {
  const skipped = { private: 0, unsupported: 0 };
  const entries: Entry[] = [];
  const ambiguous: AmbiguousDate[] = [];
  const ordersSeen = new Set<"dayFirst" | "monthFirst">();
  let total = 0;
  let characters = 0;

  function add(raw: RawEntry, fileName: string | undefined): void {
    if (++total > LIMITS.importEntries) throw tooManyEntries();
    const reading = readDate(raw.date ?? "");
    const bothReadings = typeof reading === "object" ? reading : null;
    const onlyOrder = bothReadings && onlyPossibleOrder(bothReadings);
    if (onlyOrder) ordersSeen.add(onlyOrder);
    if (raw.private) return void skipped.private++;
    if (!raw.url || !WEB_LINK.test(raw.url)) return void skipped.unsupported++;

    const entry = toEntry(raw.url, raw);
    if (raw.folder?.trim()) entry.folder = oneLine(raw.folder.slice(0, MAX_FOLDER_LENGTH));
    if (raw.entry_id?.trim()) entry.entry_id = raw.entry_id.trim();
    const post = raw.post_url?.trim();
    if (post && post !== entry.url && WEB_LINK.test(post)) entry.post_url = post;
    if (raw.via_url?.trim()) entry.via_url = raw.via_url.trim();
    characters += entry.url.length + (entry.post_url?.length ?? 0) + (entry.note?.length ?? 0);
    if (characters > maxCharacters) throw tooLarge("is too large once its links are written out in full");
    entries.push(entry);
    if (reading === null) return;
    if (typeof reading === "number") entry.at = new Date(reading).toISOString();
    else if (bothReadings && onlyOrder) entry.at = new Date(bothReadings[onlyOrder]).toISOString();
    else {
      const place = `${raw.place ?? `entry ${total}`}${fileName ? ` of ${fileName}` : ""}`;
      const source = `The date ${quoteIfSafe(raw.date ?? "")}in ${place}`;
      if (typeof reading === "string") throw unreadableDate(source, reading);
      ambiguous.push({ entry, reading, source });
    }
  }

  /** Only the whole file shows whether its dates put the day or the month first. */
  function settleDates(): void {
    for (const { entry, reading, source } of ambiguous.splice(0)) {
      const [order = reading.isDotted ? "dayFirst" : undefined, otherOrder] = ordersSeen;
      if (!order || otherOrder) {
        const others = otherOrder ? "the file has dates of both kinds" : "no other date in the file settles which";
        const detail = `${source} is ambiguous: it could have the day first or the month first, and ${others}.`;
        throw new Problem(422, "date_ambiguous", `${detail} ${DATE_ADVICE}`);
      }
      entry.at = new Date(reading[order]).toISOString();
    }
  }

  /** Removes and returns the next batch. It is empty while there are too few entries, or a date is ambiguous. */
  function take(minimum: number, maximum: number): Entry[] {
    return ambiguous.length > 0 || entries.length < minimum ? [] : entries.splice(0, maximum);
  }

  return { skipped, add, settleDates, take };
}

function onlyPossibleOrder({ dayFirst, monthFirst }: DayMonthReadings) {
  if (Number.isNaN(monthFirst)) return "dayFirst";
  return Number.isNaN(dayFirst) ? "monthFirst" : undefined;
}

function toEntry(link: string, raw: RawEntry): Entry {
  const url = link.slice(0, MAX_TEXT_LENGTH).trim();
  const title = raw.title?.slice(0, MAX_TEXT_LENGTH) ?? null;
  const note = raw.note?.slice(0, MAX_TEXT_LENGTH) ?? null;
  const tags = (raw.tags ?? []).slice(0, MAX_TAGS).map((tag) => tag.slice(0, MAX_TAG_LENGTH));
  const via = raw.via?.slice(0, MAX_TEXT_LENGTH).trim() || null;
  if (raw.exact) return { url, title, note, tags, via, at: null };
  const line = oneLine(title ?? "");
  return {
    url,
    title: line === "" || line === url ? null : line,
    note: note?.trim() || null,
    tags: tags.map((tag) => tag.trim()).filter(Boolean),
    via,
    at: null,
  };
}

/** A long value is not quoted in errors: it may be a private entry that a stray quote pulled into the cell. */
function quoteIfSafe(date: string): string {
  return date.length <= 40 && !/\n|:\/\//.test(date) ? `"${oneLine(date)}" ` : "";
}

function unreadableDate(source: string, fault: "unreadable" | "rounded"): Problem {
  const detail =
    fault === "rounded"
      ? `${source} was rounded by a spreadsheet. Import the original export, or show the column as whole numbers.`
      : `${source} cannot be read. ${DATE_ADVICE}`;
  return new Problem(422, "date_unreadable", detail);
}
