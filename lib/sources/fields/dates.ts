import { offsetOf, SHARED_ABBREVIATION } from "./zones";

// On Twitter's dates, date-fns took over 13 times the CPU time of this, and it has to be told each spelling.

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MINUTE = 60_000;
const DAY = 86_400_000;
/** Spreadsheets count days from 30 December 1899. */
const SERIAL_OF_1970 = 25_569;

/** In English, Spanish, Portuguese, French, German, Italian and Indonesian; in full, or by three letters. */
const MONTHS = new Map(
  `january enero janeiro janvier janv januar gennaio januari|february febrero fevereiro février févr februar febbraio
  februari|march marzo março mars märz maret|april abril avril aprile|may mayo maio mai maggio mei|june junio junho juin
  juni giugno|july julio julho juillet juil juli luglio|august agosto août agustus|september septiembre setiembre sept
  setembro septembre settembre|october octubre outubro octobre oktober ottobre|november noviembre novembro
  novembre|december diciembre dezembro décembre dezember dicembre desember`
    .split("|")
    .flatMap((names, index) =>
      names.split(/\s+/).flatMap((name) => [name, name.slice(0, 3)].map((key) => [key, index + 1] as const)),
    )
    .filter(([key]) => key !== "jui"),
);

const TWITTER_DATE = /^[a-z]{3} ([a-z]{3}) (\d\d) (\d\d):(\d\d):(\d\d) (\S+) (\d{4})$/;
const CLOCK =
  /(?:^|[\st,_])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s*([ap])\.?\s?m\b\.?)?\s*((?:utc|gmt)?\s?[+-]\d\d?(?::?\d\d)?(?!\d)|[a-z]{1,4}\b)?/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)(z|[+-]\d{4})?)?$/;
const YEAR_FIRST = /^(\d{4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?$/;
const THREE_NUMBERS = /(?<![\d:./-])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d:])/;
const QUOTED = /^(?:b?["'“‘])+\s*|\s*["'”’]+$/g;
/** A zone in brackets, as a place, or by its name in full. */
const ZONE_APART = /[([]([^()[\]]*)[)\]]|\b[a-z]{3,}\/[a-z_/-]{3,}\b|\b(?![ap]m\b)(?:[a-z]+\.? ){1,4}time\b/g;

/**
 * Milliseconds since 1970, or NaN. A time with no zone is taken as UTC, on every machine.
 * A date such as 03/04/2020 needs `order`.
 */
export function parseDate(spelling: string, order?: DateOrder): number {
  if (spelling.length > 100) return NaN;
  const text = spelling.trim().toLowerCase();
  const twitter = TWITTER_DATE.exec(text);
  if (twitter) {
    const [, month, day, hours, minutes, seconds, zone, year] = twitter;
    return toUtc(midnight(+year, MONTHS.get(month) ?? NaN, +day) + sinceMidnight(+hours, +minutes, +seconds), zone);
  }
  const zones = (text.match(ZONE_APART) ?? []).map((zone) => zone.replace(/[()[\]]/g, ""));
  return parseTime(text.replace(ZONE_APART, " ").trim().replace(QUOTED, ""), zones, order);
}

function parseTime(text: string, zones: string[], order?: DateOrder): number {
  const compact = /^(19|20)/.test(text) && COMPACT.exec(text);
  if (compact) {
    const [, year, month, day, hours, minutes, seconds, zone] = compact;
    const date = midnight(+year, +month, +day);
    return hours ? toUtc(date + sinceMidnight(+hours, +minutes, +seconds), zone, zones) : date;
  }
  if (/^\d+(\.\d+)?$/.test(text)) return fromCount(Number(text));
  const clock = CLOCK.exec(text);
  if (!clock) return parseDay(text, order);
  const [before, after] = [text.slice(0, clock.index), text.slice(clock.index + clock[0].length)];
  // Beside a column of zones, words after the time name the same zone in some language.
  const day = zones.length > 0 && !/\d/.test(after) ? before : `${before} ${after}`;
  const time = parseDay(day.replace(/^[\s,·-]+|[\s,·-]+$/g, "").replace(QUOTED, ""), order) + parseClock(clock);
  return toUtc(time, clock[6], zones);
}

/** Takes the first zone that is known. If there are zones but none is known, the time is unknown too. */
function toUtc(clockTime: number, own: string | undefined, others: string[] = []): number {
  // A stated offset beats a zone's name, which systems spell and mean differently.
  const stated = others.toSorted((one, other) => +/\d/.test(other) - +/\d/.test(one));
  const zones = own === undefined ? stated : SHARED_ABBREVIATION.test(own) ? [...stated, own] : [own, ...stated];
  for (const zone of zones) {
    const offset = offsetOf(zone, clockTime);
    if (!Number.isNaN(offset)) return clockTime - offset;
  }
  // Other words in brackets, such as "(edited)" or a weekday, are no zone.
  return own === undefined && !zones.some((zone) => /\/|time$|^[a-z]{1,3}t$/.test(zone)) ? clockTime : NaN;
}

export interface NumericDate {
  numbers: [number, number, number];
  /** The orders in which these numbers are a day of the calendar. */
  orders: DateOrder[];
}

/** The date in a spelling whose order is not plain, such as 03/04/2020 or 15.08.25. */
export function numericDateIn(spelling: string): NumericDate | undefined {
  const match = THREE_NUMBERS.exec(spelling);
  if (!match) return undefined;
  const orders = DATE_ORDERS.filter((order) => !Number.isNaN(inOrder(match, order)));
  // Hardly anyone writes the month first with dots.
  const isUsual = (order: DateOrder): boolean => order !== "mdy" || match[2] !== "." || !orders.includes("dmy");
  return { numbers: [+match[1], +match[3], +match[4]], orders: orders.filter(isUsual) };
}

function inOrder([, first, , second, third]: RegExpExecArray, order: DateOrder): number {
  if (order === "ymd") return third.length === 2 ? midnight(fullYear(first), +second, +third) : NaN;
  return order === "dmy" ? midnight(fullYear(third), +second, +first) : midnight(fullYear(third), +first, +second);
}

export function fromSerialDay(serial: number): number {
  return Math.round((serial - SERIAL_OF_1970) * DAY);
}

/** A spreadsheet's day number, or seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by size. */
function fromCount(count: number): number {
  if (count >= SERIAL_OF_1970 && count < 80_000) return Math.round(fromSerialDay(count) / 1000) * 1000;
  const perSecond = [1, 1e3, 1e6, 1e9].find((unit) => count / unit >= 1e8 && count / unit < 1e10);
  return perSecond === undefined ? NaN : Math.floor(perSecond === 1 ? count * 1000 + 0.5 : count / (perSecond / 1000));
}

function parseDay(text: string, order?: DateOrder): number {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return midnight(+yearFirst[1], +yearFirst[2], +yearFirst[3]);
  const match = THREE_NUMBERS.exec(text);
  if (!match) return parseNamedMonth(text);
  if (/\d/.test(text.replace(match[0], ""))) return NaN;
  if (order !== undefined) return inOrder(match, order);
  // One date alone is read with its year last, where that can be done in only one way.
  const orders = numericDateIn(text)?.orders ?? [];
  const isOpen = orders.includes("dmy") && orders.includes("mdy") && +match[1] !== +match[3];
  return isOpen || orders.length === 0 ? NaN : inOrder(match, orders[0]);
}

function parseNamedMonth(text: string): number {
  const words = text.match(/\p{L}+/gu) ?? [];
  const numbers = text.match(/\d+/g) ?? [];
  // The last, because "mar" is also a Spanish Tuesday.
  const month = words.map((word) => MONTHS.get(word)).findLast((number) => number !== undefined);
  if (month === undefined || numbers.length !== 2 || words.length > 6 || text.includes("out of")) return NaN;
  const [day, year] = numbers[0].length === 4 ? [numbers[1], numbers[0]] : numbers;
  return midnight(fullYear(year), month, +day);
}

function parseClock([, hours, minutes, seconds = "0", fraction = "0", half]: RegExpExecArray): number {
  const hour = half === undefined || +hours > 12 ? +hours : (+hours % 12) + (half === "p" ? 12 : 0);
  return sinceMidnight(hour, +minutes, +seconds) + Number(fraction.padEnd(3, "0").slice(0, 3));
}

function fullYear(year: string): number {
  return year.length === 2 ? +year + (+year < 70 ? 2000 : 1900) : +year;
}

function midnight(year: number, month: number, day: number): number {
  const time = Date.UTC(year, month - 1, day);
  const exists = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || time < Date.UTC(year, month, 1));
  return exists && year >= 1000 && year <= 9999 ? time : NaN;
}

function sinceMidnight(hours: number, minutes: number, seconds: number): number {
  return hours <= 24 && minutes < 60 && seconds <= 60 ? (hours * 60 + minutes) * MINUTE + seconds * 1000 : NaN;
}
