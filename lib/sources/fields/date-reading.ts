import { InputError } from "../../errors";
import { orderShownBy, parseDate, type DateOrder } from "./dates";
import { quoted } from "./draft";

/** Works out, from all the dates of one file, whether 03/04/2020 is in April or in March. */
export class DateReading {
  private firstOpen?: { date: string; line: number };
  private proof?: { date: string; line: number };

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

  read(date: string): number {
    return parseDate(date, this.order);
  }

  describe(): string | undefined {
    return this.order && (this.order === "dmy" ? "day before month" : "month before day");
  }
}

const FIX = "Give --date-order dmy (day first) or --date-order mdy (month first).";
