import { byId, element, setChildren, show } from "../dom.js";
import { compact, percent, rate, sum, time } from "../format.js";
import { displayOrder } from "../label-parts.js";
import type { RangeName, Snapshot } from "../messages.js";
import { colourInLegend, dashOf, legendEntry, sizeOf, themedAxis } from "../plot.js";

const RANGE_SECONDS: Record<RangeName, number> = { minutes: 120, hour: 3600, day: 86_400 };
const SHORTEST_SPAN_SECONDS = 20;
/** One second of a slow feed holds too few posts to give a share. */
const SHARE_SECONDS = 5;

/** The chart of sentiment over time, and its legend, which reads out the point under the cursor or the latest. */
export class SentimentChart {
  private readonly frame = byId("chart");
  private readonly controls = byId<HTMLFormElement>("chart-controls");
  private chart?: uPlot;
  private snapshot?: Snapshot;
  private labels: string[] = [];

  constructor() {
    this.controls.addEventListener("change", () => this.render());
    addEventListener("themechange", () => this.chart?.redraw());
    new ResizeObserver(() => this.chart?.setSize(sizeOf(this.frame))).observe(this.frame);
  }

  update(snapshot: Snapshot): void {
    this.snapshot = snapshot;
    this.render();
  }

  private get showsShare(): boolean {
    return new FormData(this.controls).get("measure") === "share";
  }

  private get range(): RangeName {
    return new FormData(this.controls).get("range") as RangeName;
  }

  private render(): void {
    if (!this.snapshot) return;
    const { times, rates } = this.snapshot.history[this.range];
    const names = this.snapshot.labels.map(({ label }) => label);
    const order = displayOrder(names);
    const values = this.showsShare ? sharesOf(rates, this.range === "minutes" ? SHARE_SECONDS : 1) : rates;
    const rows = order.map((slot) => values[slot]);
    const hasPosts = sum(rates.flat()) > 0;
    show("chart-empty", !hasPosts);
    show("chart", hasPosts);
    if (!this.chart || names.length !== this.labels.length || order.some((slot, n) => names[slot] !== this.labels[n])) {
      this.labels = order.map((slot) => names[slot]);
      this.chart?.destroy();
      this.chart = new uPlot(this.options(), [times, ...rows], this.frame);
    } else this.chart.setData([times, ...rows]);
    this.renderLegend(this.chart);
  }

  private renderLegend({ cursor, data: [times, ...rows] }: uPlot): void {
    const step = cursor.idx ?? rows[0]?.findLastIndex((value) => value !== null) ?? -1;
    const entries = this.labels.map((label, place) => {
      const value = rows[place][step] ?? null;
      const text = value === null ? "–" : this.showsShare ? percent(value) : `${rate(value)}/s`;
      return legendEntry(label, text);
    });
    if (entries.length > 0 && step >= 0) entries.push(element("li", "note", `at ${time(times[step] * 1000)}`));
    setChildren(byId("legend"), entries);
  }

  private options(): uPlot.Options {
    const axis = themedAxis(this.frame);
    const clock = (seconds: number): string => time(seconds * 1000).slice(0, this.range === "minutes" ? 8 : 5);
    return {
      ...sizeOf(this.frame),
      padding: [10, 26, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
      hooks: { setCursor: [(chart) => this.renderLegend(chart)] },
      scales: {
        x: { range: ({ data: [times] }) => this.spanOf(times) },
        y: { range: (_chart, _least, most) => [0, this.showsShare ? Math.min(1, most + 0.15) : (most || 1) * 1.1] },
      },
      axes: [
        { ...axis, grid: { show: false }, size: 30, space: 90, values: (_chart, ticks) => ticks.map(clock) },
        { ...axis, size: 56, space: 40, values: (_chart, ticks) => ticks.map((tick) => this.tickText(tick)) },
      ],
      series: [{}, ...this.labels.map((_label, place) => line(place))],
    };
  }

  /** A young stream fills the width of the shortest range, and grows into it. */
  private spanOf(times: ArrayLike<number>): [number, number] {
    // From the data, because uPlot widens the range of a single point to years.
    const last = times[times.length - 1] ?? Date.now() / 1000;
    const shortest = this.range === "minutes" ? SHORTEST_SPAN_SECONDS : RANGE_SECONDS[this.range];
    return [Math.min(times[0] ?? last, last - shortest), last];
  }

  private tickText(value: number): string {
    return this.showsShare ? percent(value) : `${compact(value)}/s`;
  }
}

/** Each label's share of the posts in the last `span` steps, or null where there were none. */
function sharesOf(rates: number[][], span: number): (number | null)[][] {
  const pooled = rates.map((row) => row.map((_, step) => sum(row.slice(Math.max(0, step - span + 1), step + 1))));
  const totalAt = (step: number): number => sum(pooled.map((row) => row[step]));
  return pooled.map((row) => row.map((posts, step) => (totalAt(step) > 0 ? posts / totalAt(step) : null)));
}

function line(place: number): uPlot.Series {
  const stroke = (): string => colourInLegend(byId("legend"), place);
  return { stroke, dash: dashOf(place), width: 2, points: { show: false, filter: lonePoints, size: 5, fill: stroke } };
}

/** A value with no neighbour makes no line, so it is drawn as a dot. */
function lonePoints({ data }: uPlot, series: number): number[] {
  const has = (step: number): boolean => typeof data[series][step] === "number";
  return [...data[0].keys()].filter((step) => has(step) && !has(step - 1) && !has(step + 1));
}
