import { byId, element, setChildren, setText } from "../dom.js";
import { compact, counted, percent } from "../format.js";
import { colourInLegend, dashOf, legendEntry, sizeOf, themedAxis } from "../plot.js";
import { merge, shareOf, splitAtGaps, type Bin, type Share } from "./history.js";
import { MINUTE, spanText, tickText, type Span } from "./time.js";

export interface ChartContent {
  span: Span;
  bins: Bin[];
  labels: string[];
  /** The period of the chosen alert. */
  highlight?: Span;
}

export interface ChartHandlers {
  onZoom(span: Span): void;
  /** After each change of size or content, with where a time lies in pixels from the chart's left edge. */
  onLayout(xOf: (time: number) => number): void;
}

const AXIS_WIDTH = 52;
const MIN_DRAG_PIXELS = 8;

/** Each label's share with its interval, above the number of posts. The legend reads out the bin under the cursor. */
export class HistoryChart {
  private readonly sharesFrame = byId("shares");
  private readonly volumeFrame = byId("volume");
  private readonly legend = byId("legend");
  private content?: ChartContent;
  private plots: uPlot[] = [];

  constructor(private readonly handlers: ChartHandlers) {
    const redraw = (): void => this.plots.forEach((plot) => plot.redraw());
    addEventListener("themechange", redraw);
    void document.fonts.ready.then(redraw);
  }

  show(content: ChartContent): void {
    const sameLabels = JSON.stringify(content.labels) === JSON.stringify(this.content?.labels);
    this.content = content;
    if (!sameLabels) this.createPlots(content.labels);
    this.renderLegend(this.plots[0]);
    const [shares, volume] = this.plots;
    shares.setSize(sizeOf(this.sharesFrame));
    volume.setSize(sizeOf(this.volumeFrame));
    shares.setData(sharesData(content));
    volume.setData([content.span, [0, Math.max(...content.bins.map(({ total }) => total))]]);
  }

  private createPlots(labels: string[]): void {
    for (const plot of this.plots) plot.destroy();
    this.plots = [
      new uPlot(this.sharesOptions(labels), [[]], this.sharesFrame),
      new uPlot(this.volumeOptions(), [[]], this.volumeFrame),
    ];
  }

  private sharedOptions(frame: HTMLElement, top: (most: number) => number): Omit<uPlot.Options, "series"> {
    return {
      ...sizeOf(frame),
      ms: 1,
      tzDate: (time) => uPlot.tzDate(new Date(time), "Etc/UTC"),
      padding: [8, 18, frame === this.sharesFrame ? 8 : 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { setScale: false }, sync: { key: "history" } },
      scales: {
        x: { range: () => this.content?.span ?? [0, 1] },
        y: { range: (_plot, _least, most) => [0, top(most || 1)] },
      },
    };
  }

  private sharesOptions(labels: string[]): uPlot.Options {
    const colour = (place: number): string => colourInLegend(this.legend, place);
    const edge: uPlot.Series = { width: 0, points: { show: false } };
    const line = (place: number): uPlot.Series => ({
      stroke: () => colour(place),
      dash: dashOf(place),
      width: 2,
      points: { show: false },
    });
    const yAxis = { ...themedAxis(this.sharesFrame), size: AXIS_WIDTH, space: 40 };
    return {
      ...this.sharedOptions(this.sharesFrame, (most) => Math.min(1, most + 0.05)),
      axes: [{ show: false }, { ...yAxis, values: (_plot, ticks) => ticks.map((tick) => percent(tick)) }],
      // Three series a label: its share, and the low and high ends of its interval.
      series: [{}, ...labels.flatMap((_label, place) => [line(place), { ...edge }, { ...edge }])],
      bands: labels.map((_label, place) => ({
        series: [3 * place + 3, 3 * place + 2],
        fill: () => faded(colour(place), 0.12),
      })),
      hooks: {
        drawClear: [(plot) => this.drawHighlight(plot)],
        draw: [(plot) => this.handlers.onLayout((time) => AXIS_WIDTH + plot.valToPos(time, "x"))],
        setCursor: [(plot) => this.renderLegend(plot)],
        setSelect: [(plot) => this.zoom(plot)],
      },
    };
  }

  private volumeOptions(): uPlot.Options {
    const axis = themedAxis(this.volumeFrame);
    const timeTicks: uPlot.Axis.Values = (_plot, ticks, _axis, _space, step) =>
      ticks.map((tick) => (tick % MINUTE === 0 ? tickText(tick, step) : ""));
    const countTicks: uPlot.Axis.Values = (_plot, ticks) => ticks.map((tick) => (tick % 1 === 0 ? compact(tick) : ""));
    return {
      ...this.sharedOptions(this.volumeFrame, (most) => most),
      axes: [
        { ...axis, grid: { show: false }, size: 30, space: 80, values: timeTicks },
        { ...axis, size: AXIS_WIDTH, space: 22, values: countTicks },
      ],
      // The series only sets the scales. uPlot's bars take their width from the gaps between points, which vary here.
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: {
        drawClear: [(plot) => this.drawHighlight(plot)],
        draw: [(plot) => this.drawBars(plot)],
        setSelect: [(plot) => this.zoom(plot)],
      },
    };
  }

  private drawBars(plot: uPlot): void {
    plot.ctx.fillStyle = faded(getComputedStyle(this.volumeFrame).color, 0.55);
    for (const { span, total } of this.content?.bins ?? []) fillSpan(plot, span, plot.valToPos(total, "y", true), 0.2);
  }

  private drawHighlight(plot: uPlot): void {
    if (!this.content?.highlight) return;
    plot.ctx.fillStyle = faded(getComputedStyle(this.sharesFrame).color, 0.16);
    fillSpan(plot, this.content.highlight, plot.bbox.top, 0);
  }

  private zoom(plot: uPlot): void {
    const { left, width } = plot.select;
    for (const each of this.plots) each.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width >= MIN_DRAG_PIXELS) this.handlers.onZoom([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
  }

  private renderLegend(plot: uPlot): void {
    if (!this.content) return;
    const { span, bins, labels } = this.content;
    const { left = -1 } = plot.cursor;
    const bin = left < 0 ? merge(span, bins) : nearestBin(bins, plot.posToVal(left, "x"));
    const entries = labels.map((label) => {
      const share = shareOf(bin, label);
      return legendEntry(label, percent(share.value), " ", element("span", "note", intervalText(share)));
    });
    setChildren(this.legend, entries);
    setText("readout", `${counted(bin.total, "post")} · ${spanText(bin.span)}`);
  }
}

export function intervalText({ low, high }: Share): string {
  const digits = high - low < 0.03 ? 1 : 0;
  return `${(low * 100).toFixed(digits)}–${percent(high, digits)}`;
}

/** A line passes through the middle of each bin, reaches the edges of a run of bins, and breaks where there are none. */
function sharesData({ bins, labels }: ChartContent): uPlot.AlignedData {
  const points = splitAtGaps(bins, 0).flatMap((run): { time: number; bin?: Bin }[] => {
    const [first, last] = [run[0], run[run.length - 1]];
    return [
      { time: first.span[0], bin: first },
      ...run.map((bin) => ({ time: (bin.span[0] + bin.span[1]) / 2, bin })),
      { time: last.span[1], bin: last },
      { time: last.span[1] + 1 },
    ];
  });
  const rows = labels.flatMap((label) => {
    const shares = points.map(({ bin }) => bin && shareOf(bin, label));
    return (["value", "low", "high"] as const).map((part) => shares.map((share) => share?.[part] ?? null));
  });
  return [points.map(({ time }) => time), ...rows];
}

function nearestBin(bins: Bin[], time: number): Bin {
  const distance = ({ span }: Bin): number => Math.abs((span[0] + span[1]) / 2 - time);
  return bins.reduce((nearest, bin) => (distance(bin) < distance(nearest) ? bin : nearest));
}

/** Fills a span of time from `top` down, less a fraction of its width. Positions are in the canvas's pixels. */
function fillSpan(plot: uPlot, span: Span, top: number, spacing: number): void {
  const { left, width, top: plotTop, height } = plot.bbox;
  const [from, to] = span.map((time) => Math.max(left, Math.min(left + width, plot.valToPos(time, "x", true))));
  if (to <= from) return;
  const filled = Math.max(2 * devicePixelRatio, (to - from) * (1 - spacing));
  plot.ctx.fillRect((from + to - filled) / 2, top, filled, plotTop + height - top);
}

/** `colour` is as a browser computes it: `rgb(1, 2, 3)`. */
function faded(colour: string, opacity: number): string {
  return colour.replace(")", `, ${opacity})`);
}
