/** A time in milliseconds, null for no date, or both readings of a date such as 03/04/2024. */
type DateReading = number | null | DayMonthReadings | "unreadable" | "rounded";

/** Both readings of a date, in milliseconds. An impossible one, such as month 25, is NaN. */
export type DayMonthReadings = { dayFirst: number; monthFirst: number; isDotted: boolean };

const DAY_MS = 86_400_000;
const YEAR_10000 = Date.UTC(10_000, 0);
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);
const WINDOWS_EPOCH = Date.UTC(1601, 0);

// biome-ignore format: a table
const ZONE_HOURS = new Map(Object.entries({
  z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, bst: 1, cet: 1, mez: 1, cest: 2, mesz: 2, eet: 2, eest: 3, msk: 3,
  sgt: 8, hkt: 8, awst: 8, jst: 9, kst: 9, acst: 9.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13,
  edt: -4, est: -5, cdt: -5, cst: -6, mdt: -6, mst: -7, pdt: -7, pst: -8, akdt: -8, akst: -9, hst: -10,
}));

const TIME =
  /(?:t|\b)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?)?\s*(?!uhr)([a-z]{1,4}\b)?\s*(?:([+-])(\d\d?):?(\d\d)?\b)?/;

let monthsByName: Map<string, number> | undefined;

export function readDate(written: string): DateReading {
  if (written.length > 100) return "unreadable";
  const text = written.normalize("NFKC").trim().replace(/^'/, "").toLowerCase();
  if (!/[1-9]/.test(text) || /^-\d+$|^0001-01-01/.test(text)) return null;
  const reading = fromYearOrMonth(text) ?? fromNumber(text) ?? fromCalendar(text);
  if (typeof reading !== "number") return reading;
  if (Number.isNaN(reading)) return "unreadable";
  return reading === 0 || reading >= YEAR_10000 ? null : reading;
}

/** A year or a month alone stands for its first day. */
function fromYearOrMonth(text: string): number | undefined {
  if (text.length > 20 || /^\d{7}/.test(text)) return undefined;
  const [, year, month = "1"] = text.match(/^((?:19|20)\d\d)(?:\.0|[-/]?(0[1-9]|1[0-2]))?$/) ?? [];
  if (year) return midnight(year, Number(month), "1");
  const [, word = "", namedYear] = text.match(/^(\p{L}+)[., -]+(\d{4})$/u) ?? [];
  return namedYear ? midnight(namedYear, monthNamed(word) ?? Number.NaN, "1") : undefined;
}

function fromNumber(text: string): DateReading | undefined {
  const compact = text.match(/^((?:19|20)\d\d)([01]\d)([0-3]\d)(?:t?(\d\d)(\d\d)(\d\d)(z|[+-]\d{4})?)?$/);
  if (compact) {
    const [, year, month, day, hour = "0", minute = "00", second = "00", zone = ""] = compact;
    return fromCalendar(`${year}-${month}-${day} ${hour}:${minute}:${second}${zone}`);
  }
  const grouped = text.match(/^(\d{1,3}([,. '’_])\d{3}(?:\2\d{3})+)([.,]\d+)?$/);
  const plain = (grouped ? `${grouped[1]?.replace(/\D/g, "")}${grouped[3] ?? ""}` : text).replace(",", ".");
  const [, digits, exponent] = plain.match(/^\+?(\d+(?:\.\d+)?)(?:e\+?(\d+))?$/) ?? [];
  if (digits === undefined) return undefined;
  if (exponent && digits.replace(".", "").length < 10) return "rounded";
  const number = Number(plain);
  // The size shows the unit: spreadsheet days, Unix seconds, ms or µs, Chrome's µs since 1601, or Unix ns.
  if (number >= 20_000 && number < 80_000) return SPREADSHEET_EPOCH + Math.round(number * 86_400) * 1000;
  // A number this small is a placeholder or a count, not a time in 1970.
  if (number < 365 * 86_400) return 0;
  if (number < 1e11) return Math.round(number * 1000);
  if (number < 1e14) return Math.floor(number);
  if (number < 1e16) return Math.floor(number / 1000);
  if (number < 1e17) return WINDOWS_EPOCH + Math.floor(number / 1000);
  return Math.floor(number / 1e6);
}

function fromCalendar(text: string): DateReading {
  const time = text.match(TIME);
  const clock = time ? sinceMidnightUtc(time) : 0;
  const date = (time ? text.replace(time[0], " ") : text).replace(/\(.*\)|\[.*\]/, "");
  const numbers = date.match(/\d+/g) ?? [];
  const [first = "", second = "", third = ""] = numbers;
  // Take the last word that names a month, because "mar" is also Tuesday in French and Spanish.
  const month = (date.match(/\p{L}{3,}/gu) ?? []).map(monthNamed).findLast((number) => number !== undefined);
  if (month !== undefined && numbers.length === 2) {
    return clock + (first.length === 4 ? midnight(first, month, second) : midnight(second, month, first));
  }
  if (numbers.length !== 3) return "unreadable";
  if (first.length === 4) return clock + midnight(first, Number(second), third);
  const dayFirst = clock + midnight(third, Number(second), first);
  const monthFirst = clock + midnight(third, Number(first), second);
  if (Object.is(dayFirst, monthFirst)) return dayFirst;
  return { dayFirst, monthFirst, isDotted: /\d\. ?\d+\./.test(date) };
}

function sinceMidnightUtc(time: RegExpMatchArray): number {
  const [, hour, minute, second = "0", fraction = "0", amOrPm, zone, sign, zoneHour = "0", zoneMinute = "0"] = time;
  if (Number(hour) > 24 || Number(minute) > 59 || Number(second) > 60) return Number.NaN;
  const hours = amOrPm ? (Number(hour) % 12) + (amOrPm === "p" ? 12 : 0) : Number(hour);
  const offset = sign
    ? Number(`${sign}1`) * (Number(zoneHour) * 60 + Number(zoneMinute))
    : (ZONE_HOURS.get(zone ?? "utc") ?? Number.NaN) * 60;
  const seconds = (hours * 60 + Number(minute) - offset) * 60 + Number(second);
  return seconds * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
}

function midnight(year: string, month: number, day: string): number {
  if (year.length !== 2 && year.length !== 4) return Number.NaN;
  const century = year.length === 4 ? 0 : Number(year) < 70 ? 2000 : 1900;
  const start = Date.UTC(century + Number(year), month - 1);
  const time = start + (Number(day) - 1) * DAY_MS;
  return time >= start && new Date(time).getUTCMonth() === month - 1 ? time : Number.NaN;
}

function monthNamed(word: string): number | undefined {
  monthsByName ??= monthNames();
  return monthsByName.get(word);
}

function monthNames(): Map<string, number> {
  const names = new Map([["mrz", 3]]);
  for (const language of ["sv", "nl", "pt", "it", "es", "fr", "de", "en"]) {
    const format = new Intl.DateTimeFormat(language, { month: "long", timeZone: "UTC" });
    for (let month = 1; month <= 12; month++) {
      const name = format.format(Date.UTC(2000, month - 1)).toLowerCase();
      for (let length = 3; length <= name.length; length++) names.set(name.slice(0, length), month);
    }
  }
  return names;
}
