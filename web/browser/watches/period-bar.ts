import { byId, setText, show } from "../dom.js";
import { choose, NO_PERIOD, type Choices } from "./address.js";
import { setOptions } from "./figures.js";
import type { Comparison } from "./messages.js";
import { DAY, fieldText, lengthOf, lengthText, spanOf, spanText, startsDay, type Span } from "./time.js";

const LATEST = ["1h", "6h", "24h", "3d", "7d", "30d", "90d"];
/** With less history than this, the fields take times as well as dates. */
const TIMES_BELOW = 3 * DAY;

export function choosePeriod([start, end]: Span): void {
  const isDays = startsDay(start) && startsDay(end);
  const [from, to] = isDays
    ? [start, end - 1].map((time) => fieldText(time).slice(0, 10))
    : [start, end].map(fieldText);
  choose({ ...NO_PERIOD, from, to });
}

/** The period's controls. `opening` is the value of `last` for which the address needs none. */
export class PeriodBar {
  private readonly fields = [byId<HTMLInputElement>("from"), byId<HTMLInputElement>("to")];

  constructor(
    private readonly opening: string,
    private readonly shortest: number,
  ) {
    const preset = byId<HTMLSelectElement>("preset");
    preset.addEventListener("change", () => {
      if (preset.value === "dates") this.chooseDates();
      else choose({ ...NO_PERIOD, last: preset.value === opening ? undefined : preset.value });
    });
    byId("zoom-out").addEventListener("click", () => choose({ ...NO_PERIOD, last: "all" }));
    byId("period").addEventListener("submit", (event) => event.preventDefault());
    for (const field of this.fields) field.addEventListener("change", () => this.chooseDates());
  }

  show({ extent, period }: Comparison, choices: Choices): void {
    show("period", extent !== null);
    if (extent === null) return;
    const all = spanOf(extent);
    const isDates = choices.from !== undefined || choices.to !== undefined;
    const isAll = period?.start === extent.start && period.end === extent.end;
    const asked = isDates ? "dates" : (choices.last ?? this.opening);
    const chosen = asked === "stretch" && isAll ? "all" : asked;
    const suits = (last: string): boolean => lengthOf(last) < all[1] - all[0] && lengthOf(last) > this.shortest;
    const options: [string, string][] = [
      ["all", "All time"],
      ...(chosen === "stretch" ? [["stretch", "Since the last gap"] as [string, string]] : []),
      ...LATEST.filter((last) => suits(last) || last === chosen).map((last): [string, string] => [
        last,
        `Latest ${last === "24h" ? "24 hours" : lengthText(lengthOf(last))}`,
      ]),
      ["dates", "Chosen dates"],
    ];
    setOptions("preset", options, chosen);
    show("zoom-out", !isAll);
    setText("period-text", period ? spanText(spanOf(period)) : "No posts in this period");
    // A field that is being typed in is left alone.
    if (this.fields.some((field) => field === document.activeElement)) return;
    const hasTimes = all[1] - all[0] < TIMES_BELOW || /T|h$/.test(`${choices.from}${choices.to}${choices.last ?? ""}`);
    const shown = period ? spanOf(period) : all;
    this.fields.forEach((field, side) => {
      const given = [choices.from, choices.to][side];
      const value = hasTimes ? fieldText(shown[side]) : fieldText(shown[side] - side).slice(0, 10);
      field.type = hasTimes ? "datetime-local" : "date";
      field.value = given?.length === value.length ? given : value;
    });
  }

  /** While a year is being typed, the field holds 0002 and then 0020. The other date gives way if the two cross. */
  private chooseDates(): void {
    const [from, to] = this.fields.map(({ value }) => value || undefined);
    if ([from, to].some((value) => value !== undefined && !/^[12]\d{3}-/.test(value))) return;
    const isCrossed = from !== undefined && to !== undefined && (from > to || (from === to && from.includes("T")));
    const isEditingFrom = document.activeElement === this.fields[0];
    if (!isCrossed) choose({ ...NO_PERIOD, from, to });
    else choose({ ...NO_PERIOD, ...(isEditingFrom ? { from } : { to }) });
  }
}
