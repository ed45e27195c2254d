import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { oneLine } from "../../../../shared/contracts/text.ts";
import { type EitherOrder, readDate } from "./dates.ts";
import { type Entry, type Found, LONGEST_TEXT, MOST_TAGS } from "./entry.ts";
import { tooManyEntries } from "./refusals.ts";

type Undecided = { entry: Entry; reading: EitherOrder; source: string };

const WEB_LINK = /^\s*https?:\/\/\S/i;
const DATE_ADVICE = "Write the dates year first, as in 2024-03-25, and try again.";

/** Counts what the readers find, and turns what may be published into entries. */
export function collector() {
  const skipped = { private: 0, unsupported: 0 };
  const entries: Entry[] = [];
  const undecided: Undecided[] = [];
  const ordersSeen = new Set<"dayFirst" | "monthFirst">();
  let total = 0;

  function add(found: Found, fileName: string | undefined): void {
    if (++total > LIMITS.importEntries) throw tooManyEntries();
    const reading = readDate(found.date ?? "");
    const eitherOrder = typeof reading === "object" ? reading : null;
    const onlyOrder = eitherOrder && onlyPossibleOrder(eitherOrder);
    if (onlyOrder) ordersSeen.add(onlyOrder);
    if (found.private) return void skipped.private++;
    if (!found.url || !WEB_LINK.test(found.url)) return void skipped.unsupported++;

    const entry = entryOf(found.url, found);
    entries.push(entry);
    if (reading === null) return;
    if (typeof reading === "number") entry.at = new Date(reading).toISOString();
    else if (eitherOrder && onlyOrder) entry.at = new Date(eitherOrder[onlyOrder]).toISOString();
    else {
      const place = `${found.place ?? `entry ${total}`}${fileName ? ` of ${fileName}` : ""}`;
      const source = `The date ${quoted(found.date ?? "")}in ${place}`;
      if (typeof reading === "string") throw unreadableDate(source, reading);
      undecided.push({ entry, reading, source });
    }
  }

  /** Only the whole file shows whether its dates put the day or the month first. */
  function settleDates(): void {
    for (const { entry, reading, source } of undecided.splice(0)) {
      const [order = reading.isDotted ? "dayFirst" : undefined, otherOrder] = ordersSeen;
      if (!order || otherOrder) {
        const others = otherOrder ? "the file has dates of both kinds" : "no other date in the file settles which";
        const detail = `${source} is ambiguous: it could have the day first or the month first, and ${others}.`;
        throw new Problem(422, "date_ambiguous", `${detail} ${DATE_ADVICE}`);
      }
      entry.at = new Date(reading[order]).toISOString();
    }
  }

  /** The next entries, once there are `fewest` and none waits for its date. */
  function take(fewest: number, most: number): Entry[] {
    return undecided.length > 0 || entries.length < fewest ? [] : entries.splice(0, most);
  }

  return { skipped, add, settleDates, take };
}

function onlyPossibleOrder({ dayFirst, monthFirst }: EitherOrder) {
  if (Number.isNaN(monthFirst)) return "dayFirst";
  return Number.isNaN(dayFirst) ? "monthFirst" : undefined;
}

function entryOf(link: string, found: Found): Entry {
  const url = link.slice(0, LONGEST_TEXT).trim();
  const title = found.title?.slice(0, LONGEST_TEXT) ?? null;
  const note = found.note?.slice(0, LONGEST_TEXT) ?? null;
  const tags = (found.tags ?? []).slice(0, MOST_TAGS).map((tag) => tag.slice(0, LONGEST_TEXT));
  const via = found.via?.slice(0, LONGEST_TEXT).trim() || null;
  if (found.exact) return { url, title, note, tags, via, at: null };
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

/** A long value may be a neighbouring entry that a stray quote pulled in. */
function quoted(date: string): string {
  return date.length <= 40 && !/\n|:\/\//.test(date) ? `"${oneLine(date)}" ` : "";
}

function unreadableDate(source: string, fault: "unreadable" | "rounded"): Problem {
  const detail =
    fault === "rounded"
      ? `${source} was rounded by a spreadsheet. Import the original export, or show the column as whole numbers.`
      : `${source} cannot be read. ${DATE_ADVICE}`;
  return new Problem(422, "date_unreadable", detail);
}
