import { InputError } from "../../errors";
import { quoted } from "../../format/printable";
import { orderShownBy, parseDate, type DateOrder } from "./dates";

/** Works out, from all the dates of one file, whether 03/04/2020 is in April or in March. */
export class DateReading {
  private firstOpen?: { date: string; line: number };
  private proof?: { date: string; line: number };

  /** The last date that was parsed in full, less its clock. */
  private day?: { before: string; after: string; midnight: number };

  constructor(private order?: DateOrder) {}

  get undecided(): boolean {
    return this.order === undefined && this.firstOpen !== undefined;
  }

  observe(date: string, line: number): void {
    const shown = date.charCodeAt(0) <= 0x39 ? orderShownBy(date) : undefined;
    if (shown === undefined || shown === this.order) return;
    if (shown === "either") this.firstOpen ??= { date, line };
    else if (this.order === undefined) [this.order, this.proof] = [shown, { date, line }];
    else if (this.proof) {
      const both = `${quoted(this.proof.date)} on line ${this.proof.line} and ${quoted(date)} on line ${line}`;
      throw new InputError(`the dates ${both} put day and month in different orders. ${FIX}`);
    }
  }

  /** Called when every date has been observed. */
  conclude(): void {
    if (this.order !== undefined || this.firstOpen === undefined) return;
    const { date, line } = this.firstOpen;
    throw new InputError(`the date ${quoted(date)} on line ${line} is ambiguous, and no other date settles it. ${FIX}`);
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
    if (at > 0 && clockAt(date, at) >= 0 && !/[ap]\.?\s?m/i.test(date)) {
      this.day = { before: date.slice(0, at), after: date.slice(at + 8), midnight: time - clockAt(date, at) };
    }
    return time;
  }

  describe(): string | undefined {
    return this.order && (this.order === "dmy" ? "day before month" : "month before day");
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

const FIX = "Give --date-order dmy (day first) or --date-order mdy (month first).";
