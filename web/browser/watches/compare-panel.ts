import { byId, element, setChildren, setText, show } from "../dom.js";
import { percent, sum, whole } from "../format.js";
import { inDisplayOrder } from "../label-parts.js";
import { choose, linkTo, readChoices } from "./address.js";
import { Chart, type ChartContent } from "./chart.js";
import { INTERVALS, intervalText, setOptions, signed } from "./figures.js";
import type { Comparison, Estimate, Standing, Timeline } from "./messages.js";
import { choosePeriod } from "./period-bar.js";
import { briefText, DAY, daysText, dayText, lengthOf, lengthText, spanOf, spanText } from "./time.js";

/** As many as there are colours. */
const MAX_LINES = 8;
const MAX_BANDED_LINES = 3;
const FEW_POSTS = 5;
const FULL_POSTS = 20;
/** In a longer period, a day is given with its year. */
const YEARLESS_MS = 300 * DAY;

export interface CompareContent extends Pick<ChartContent, "marks"> {
  comparison: Comparison;
  timeline: Timeline;
  compared: string[];
}

/** The compared watches that get a line: those with the most posts. */
export function drawnOf({ watches }: Comparison, compared: string[]): string[] {
  const postsOf = (name: string): number => watches.find(({ watch }) => watch === name)?.posts ?? 0;
  const largest = compared.toSorted((one, other) => postsOf(other) - postsOf(one)).slice(0, MAX_LINES);
  return compared.filter((name) => largest.includes(name));
}

/** Several watches on one chart, and the table that ranks them. */
export class ComparePanel {
  private readonly chart = new Chart([byId("compare-chart")], {
    onZoom: choosePeriod,
    onCursor: (place) => this.readOut(place),
  });
  private content?: CompareContent & { drawn: Timeline["series"]; starts: string[] };

  constructor() {
    const measure = byId<HTMLSelectElement>("measure");
    measure.addEventListener("change", () => choose({ measure: measure.value }));
    byId("standings").addEventListener("change", ({ target }) => {
      const { value, checked } = target as HTMLInputElement;
      const others = (readChoices().without ?? []).filter((name) => name !== value);
      choose({ without: checked ? others : [...others, value] });
    });
  }

  show(content: CompareContent): void {
    const { comparison, timeline, compared, marks } = content;
    const { measure, label, labels, basis } = comparison;
    const largest = drawnOf(comparison, compared);
    const drawn = timeline.series.filter(({ watch }) => largest.includes(watch));
    const spans = new Map(drawn.flatMap(({ points }) => points.map((point) => [point.start, spanOf(point)])));
    const starts = [...spans.keys()].sort();
    this.content = { ...content, drawn, starts };

    const options = inDisplayOrder(labels).map((name): [string, string] => [`share:${name}`, `Share of ${name} posts`]);
    if (labels.includes("positive") && labels.includes("negative")) options.push(["net", "Net sentiment"]);
    options.push(["voice", "Share of voice"]);
    const chosen = measure === "share" ? `share:${label}` : measure;
    setOptions("measure", options, chosen);
    renderTable(content, options.find(([value]) => value === chosen)?.[1] ?? "");
    const sentences = [
      measure === "net" && "Net sentiment is the positive share less the negative one.",
      measure === "voice" && "Share of voice is a watch's part of the compared watches' posts.",
      `Ranges ${INTERVALS[measure === "voice" ? "labels" : basis]}`,
      changeText(comparison),
      starts.length > 0 &&
        compared.length > MAX_LINES &&
        `The chart has the ${MAX_LINES} largest of the ticked watches.`,
    ];
    setText("compare-caption", sentences.filter(Boolean).join(" "));

    show("compare-history", starts.length > 0);
    if (starts.length === 0) return;
    this.readOut(undefined);
    this.chart.show({
      stretches: timeline.stretches.map(spanOf),
      spans: [...spans.values()].sort((one, other) => one[0] - other[0]),
      lines: drawn.map(({ points }, place) => {
        // Beside well-filled points, one of a few posts would only make the line leap.
        const isFull = measure !== "voice" && sum(points.map(({ posts }) => posts)) >= FULL_POSTS * points.length;
        const steady = points.filter(({ posts }) => !isFull || posts >= FEW_POSTS);
        const values = new Map(steady.map(({ start, value }) => [start, value]));
        return {
          get swatch(): Element {
            return byId("compare-legend").querySelectorAll(".stroke")[place];
          },
          values: starts.map((start) => values.get(start) ?? null),
        };
      }),
      hasBands: drawn.length <= MAX_BANDED_LINES,
      bounds: [measure === "net" ? -1 : 0, 1],
      valueText: (value) => valueText(comparison, value, 0),
      marks,
    });
  }

  private readOut(place: number | undefined): void {
    if (!this.content) return;
    const { comparison, timeline, drawn, starts } = this.content;
    const start = place === undefined ? undefined : starts[place];
    const points = drawn.map((series) => series.points.find((point) => point.start === start));
    const entries = drawn.map(({ watch }, at) => {
      const value = points[at]?.value;
      const figure =
        start === undefined ? [] : [element("b", "", value ? valueText(comparison, value.estimate, 0) : "–")];
      return element("li", `line-${at}`, element("span", "stroke"), element("bdi", "", watch), ...figure);
    });
    setChildren(byId("compare-legend"), entries);
    const point = points.find((found) => found !== undefined);
    setText("compare-readout", point ? spanText(spanOf(point)) : `By ${lengthText(lengthOf(timeline.window))}`);
  }
}

function valueText({ measure }: Comparison, value: number, digits: number): string {
  return measure === "net" ? signed(value, digits) : percent(value, digits);
}

function changeText({ before, after }: Comparison): string {
  if (before === null || after === null) return "There is no earlier period to measure change from.";
  return `Change sets ${briefText(spanOf(after))} against ${briefText(spanOf(before))}, in points. It is bold where its range leaves out zero.`;
}

function renderTable({ comparison, compared }: CompareContent, title: string): void {
  const [all, ...others] = comparison.watches;
  const ranked = others.toSorted((one, other) => (one.rank ?? Infinity) - (other.rank ?? Infinity) || 0);
  const values = comparison.watches.flatMap(({ value }) => (value ? [value.low, value.high] : []));
  const scale: [number, number] = [Math.min(0, ...values), Math.max(0.01, ...values)];
  const isModelOnly = comparison.basis === "model" && comparison.measure !== "voice";
  setText("value-heading", title);
  setText("range-heading", isModelOnly ? "By chance alone" : "95% interval");
  const body = byId("standings");
  const focused = body.contains(document.activeElement)
    ? document.activeElement?.closest("tr")?.dataset.watch
    : undefined;
  const rows = [...ranked, all].map((standing) =>
    standingRow(standing, comparison, scale, standing === all ? undefined : compared.includes(standing.watch)),
  );
  setChildren(body, rows);
  // A row that is replaced or moved would lose the keyboard's focus.
  if (focused === undefined || body.contains(document.activeElement)) return;
  [...body.querySelectorAll("input")].find(({ value }) => value === focused)?.focus();
}

function standingRow(
  standing: Standing,
  comparison: Comparison,
  scale: [number, number],
  isCompared?: boolean,
): HTMLElement {
  const { watch, rank, posts, value, change, bestDay, worstDay } = standing;
  const cell = (className: string, ...children: (Node | string)[]): HTMLElement =>
    element("td", className, ...children);
  const [start, end] = comparison.period ? spanOf(comparison.period) : [0, 0];
  const dayCell = (day: Standing["bestDay"]): HTMLElement =>
    day === null
      ? cell("", "–")
      : cell(
          "",
          end - start > YEARLESS_MS ? daysText(spanOf(day)) : dayText(Date.parse(day.start)),
          " ",
          element("span", "note", valueText(comparison, day.estimate, 0)),
        );
  const box = Object.assign(element("input", ""), { type: "checkbox", defaultChecked: isCompared, value: watch });
  box.ariaLabel = `Compare ${watch}`;
  const link = Object.assign(element("a", "", element("bdi", "", watch)), { href: linkTo({ watch }) });
  const name = element("th", "", element("span", "name", ...(isCompared === undefined ? ["All posts"] : [box, link])));
  name.scope = "row";
  const range = (of: Estimate): string =>
    comparison.measure === "net" ? `${signed(of.low, 0)} to ${signed(of.high, 0)}` : intervalText(of);
  const changeCell = cell(
    change && change.low * change.high > 0 ? "number clear" : "number note",
    change ? signed(change.estimate) : "–",
  );
  if (change) changeCell.title = `${signed(change.low)} to ${signed(change.high)}`;
  const row = element(
    "tr",
    isCompared === undefined ? "all" : isCompared ? "" : "left-out",
    cell("number note", rank === null ? "" : String(rank)),
    name,
    cell("number value", value ? valueText(comparison, value.estimate, comparison.basis === "reviews" ? 0 : 1) : "–"),
    cell("range", ...(value ? [rangeBar(value, scale), element("span", "note", range(value))] : [])),
    changeCell,
    cell("number", whole(posts)),
    dayCell(bestDay),
    dayCell(worstDay),
  );
  row.dataset.watch = watch;
  return row;
}

/** A dot on the interval's line, on a scale that all rows share. */
function rangeBar({ estimate, low, high }: Estimate, [least, most]: [number, number]): HTMLElement {
  const at = (value: number): string => `${((100 * (value - least)) / (most - least)).toFixed(1)}%`;
  const [interval, dot] = [element("span", "interval"), element("span", "dot")];
  Object.assign(interval.style, { left: at(low), width: at(least + high - low) });
  dot.style.left = at(estimate);
  return element("span", "range-bar", interval, dot);
}
