export const DATE_ORDERS = ["dmy", "mdy"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MINUTE = 60_000;
const DAY = 86_400_000;
/** Spreadsheets count days from 30 December 1899. */
const SERIAL_OF_1970 = 25_569;

const MONTHS = new Map(
  `january enero|february febrero|march marzo|april abril|may mayo|june junio|july julio|august agosto|september
  septiembre setiembre sept|october octubre|november noviembre|december diciembre`
    .split("|")
    .flatMap((names, index) =>
      names.split(/\s+/).flatMap((name) => [name, name.slice(0, 3)].map((key) => [key, index + 1] as const)),
    ),
);

// Hours east of UTC. Abbreviations that several zones share, such as IST, are left out; CST is RFC 2822's.
const ZONE_HOURS = new Map(
  Object.entries({ z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, bst: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3 })
    .concat(Object.entries({ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, hst: -10 }))
    .concat(Object.entries({ akst: -9, akdt: -8, pet: -5, cot: -5, art: -3, brt: -3, jst: 9, aest: 10, aedt: 11 })),
);

const TWITTER_DATE = /^[a-z]{3} ([a-z]{3}) (\d\d) (\d\d):(\d\d):(\d\d) (\S+) (\d{4})$/;
const CLOCK =
  /(?:^|[\st,_])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s*([ap])\.?\s?m\b\.?)?\s*((?:utc|gmt)?\s?[+-]\d\d?(?::?\d\d)?(?!\d)|[a-z]{1,4}\b)?/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)(z|[+-]\d{4})?)?$/;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const OPEN_ORDER = /^(\d\d?)[-/](\d\d?)[-/](?:\d{4}|\d\d)(?!\d)/;

/**
 * Milliseconds since 1970, or NaN. A time with no zone is taken as UTC, on every machine.
 * A date such as 03/04/2020 needs `order`.
 */
export function parseDate(spelling: string, order?: DateOrder): number {
  if (spelling.length > 80) return NaN;
  const text = spelling.trim().toLowerCase();
  const twitter = TWITTER_DATE.exec(text);
  if (twitter) {
    const [, month, day, hours, minutes, seconds, zone, year] = twitter;
    return midnight(+year, MONTHS.get(month) ?? NaN, +day) + sinceMidnight(+hours, +minutes, +seconds) - offsetOf(zone);
  }
  const compact = /^(19|20)/.test(text) && COMPACT.exec(text);
  if (compact) {
    const [, year, month, day, hours = 0, minutes = 0, seconds = 0, zone] = compact;
    return midnight(+year, +month, +day) + sinceMidnight(+hours, +minutes, +seconds) - offsetOf(zone);
  }
  if (/^\d+(\.\d+)?$/.test(text)) return fromCount(Number(text));
  const clock = CLOCK.exec(text);
  if (!clock) return parseDay(text, order);
  const day = `${text.slice(0, clock.index)} ${text.slice(clock.index + clock[0].length)}`;
  return parseDay(day.replace(/\(.*\)|\[.*\]/, "").replace(/^[\s,·-]+|[\s,·-]+$/g, ""), order) + parseClock(clock);
}

/** What a date shows of its column's order: that order, "either" for 03/04/2020, or nothing. */
export function orderShownBy(spelling: string): DateOrder | "either" | undefined {
  const match = OPEN_ORDER.exec(spelling);
  if (!match) return undefined;
  const [first, second] = [Number(match[1]), Number(match[2])];
  if (first === second || Math.min(first, second) > 12 || Math.max(first, second) > 31) return undefined;
  return first > 12 ? "dmy" : second > 12 ? "mdy" : "either";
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
  const yearLast = YEAR_LAST.exec(text);
  if (!yearLast) return parseNamedMonth(text);
  const [, first, mark, second, year] = yearLast;
  // Nobody writes the month first with dots.
  const known = mark === "." || +first === +second ? "dmy" : (order ?? orderShownBy(text));
  if (known === "dmy") return midnight(fullYear(year), +second, +first);
  return known === "mdy" ? midnight(fullYear(year), +first, +second) : NaN;
}

function parseNamedMonth(text: string): number {
  const words = text.match(/\p{L}+/gu) ?? [];
  const numbers = text.match(/\d+/g) ?? [];
  // The last, because "mar" is also a Spanish Tuesday.
  const month = words.map((word) => MONTHS.get(word)).findLast((number) => number !== undefined);
  if (month === undefined || numbers.length !== 2 || words.length > 6) return NaN;
  const [day, year] = numbers[0].length === 4 ? [numbers[1], numbers[0]] : numbers;
  return midnight(fullYear(year), month, +day);
}

function parseClock([, hours, minutes, seconds = "0", fraction = "0", half, zone]: RegExpExecArray): number {
  const hour = half === undefined || +hours > 12 ? +hours : (+hours % 12) + (half === "p" ? 12 : 0);
  return sinceMidnight(hour, +minutes, +seconds) + Number(fraction.padEnd(3, "0").slice(0, 3)) - offsetOf(zone);
}

function offsetOf(zone = "utc"): number {
  const hours = ZONE_HOURS.get(zone);
  if (hours !== undefined) return hours * 60 * MINUTE;
  const offset = /([+-])(\d\d?):?(\d\d)?$/.exec(zone.replace(/(?<=[+-])(?=\d{3}$)/, "0"));
  return offset ? (offset[1] === "-" ? -1 : 1) * sinceMidnight(+offset[2], +(offset[3] ?? 0), 0) : NaN;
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
