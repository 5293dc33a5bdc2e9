import { InputError } from "../../errors";
import { quoted } from "../../format/printable";
import { DATE_ORDERS, numericDateIn, parseDate, type DateOrder } from "./dates";

const ORDER_NAMES = { dmy: "day before month", mdy: "month before day", ymd: "year first" };

/** Works out, from all the dates of one file, the order of day, month and year in 03/04/2020 or 15.08.25. */
export class DateReading {
  /** The orders that suit every date so far. */
  private orders: readonly DateOrder[];
  /** The first date that the orders read differently, and the last that ruled one out. */
  private firstOpen?: string;
  private proof?: string;
  private readonly firstNumbers = new Set<number>();
  private readonly lastNumbers = new Set<number>();

  /** The last date that was parsed in full, less its clock. */
  private day?: { before: string; after: string; midnight: number };

  constructor(private readonly given?: DateOrder) {
    this.orders = given ? [given] : DATE_ORDERS;
  }

  get undecided(): boolean {
    return this.orders.length > 1 && this.firstOpen !== undefined;
  }

  observe(date: string, line: number): void {
    // ISO's and Twitter's spellings are the usual ones, and need no search.
    const isPlain = date[4] === "-" ? /^\d{4}/.test(date) : date.charCodeAt(0) > 0x39 && !date.includes("/");
    const found = this.given || isPlain ? undefined : numericDateIn(date);
    if (found === undefined || found.orders.length === 0) return;
    const [first, second, last] = found.numbers;
    const left = this.orders.filter((order) => found.orders.includes(order));
    const place = (): string => `${quoted(date)} on line ${line}`;
    if (left.length === 0) {
      throw new InputError(`the dates ${this.proof} and ${place()} put day and month in different orders. ${FIX}`);
    }
    if (left.length < this.orders.length) [this.orders, this.proof] = [left, place()];
    if (first !== second || (left.includes("ymd") && first !== last)) this.firstOpen ??= place();
    this.firstNumbers.add(first);
    this.lastNumbers.add(last);
  }

  /** Called when every date has been observed. */
  conclude(): void {
    // Days vary more than years do, so where the first number varies more than the last, it is not the year.
    if (this.undecided && this.firstNumbers.size > this.lastNumbers.size) {
      this.orders = this.orders.filter((order) => order !== "ymd");
    }
    if (!this.undecided) return;
    const flags = this.orders.map((order) => `--date-order ${order} (${ORDER_NAMES[order]})`).join(" or ");
    throw new InputError(`the date ${this.firstOpen} is ambiguous, and no other date settles it. Give ${flags}.`);
  }

  private get order(): DateOrder | undefined {
    return this.orders.length === 1 ? this.orders[0] : undefined;
  }

  /** Rows in a file mostly share their day with the row before, and then only the clock needs reading. */
  read(date: string): number {
    const { day } = this;
    if (
      day &&
      date.length === day.before.length + 8 + day.after.length &&
      date.startsWith(day.before) &&
      date.endsWith(day.after)
    ) {
      const clock = clockAt(date, day.before.length);
      if (clock >= 0) return day.midnight + clock;
    }
    const time = parseDate(date, this.order);
    const at = date.indexOf(":") - 2;
    // The offset of a place or a named zone may change within a day.
    if (at > 0 && clockAt(date, at) >= 0 && !/[ap]\.?\s?m|[a-z]\/[a-z]|time/i.test(date)) {
      this.day = { before: date.slice(0, at), after: date.slice(at + 8), midnight: time - clockAt(date, at) };
    }
    return time;
  }

  describe(): string | undefined {
    return this.order && ORDER_NAMES[this.order];
  }
}

/** The milliseconds of a valid hh:mm:ss at `at`, else NaN. */
function clockAt(date: string, at: number): number {
  if (date.charCodeAt(at + 2) !== 0x3a || date.charCodeAt(at + 5) !== 0x3a) return NaN;
  return (pairAt(date, at, 23) * 3600 + pairAt(date, at + 3, 59) * 60 + pairAt(date, at + 6, 59)) * 1000;
}

function pairAt(date: string, at: number, most: number): number {
  const tens = date.charCodeAt(at) - 0x30;
  const ones = date.charCodeAt(at + 1) - 0x30;
  return tens >= 0 && ones >= 0 && ones <= 9 && tens * 10 + ones <= most ? tens * 10 + ones : NaN;
}

const FIX = "Give --date-order dmy (day first), mdy (month first) or ymd (year first).";
