import { compact } from "../format.js";
import { dashOf, sizeOf, themedAxis } from "../plot.js";
import type { Estimate } from "./messages.js";
import { TimeAxis } from "./time-axis.js";
import { currentTimeZone, daysText, MINUTE, tickText, type Span } from "./time.js";

export interface Line {
  /** An element in its colour. A canvas cannot read the theme. */
  swatch: Element;
  /** One for each of the chart's spans. */
  values: (Estimate | null)[];
}

export interface ChartContent {
  stretches: Span[];
  /** Oldest first. */
  spans: Span[];
  lines: Line[];
  hasBands: boolean;
  /** The least and the most that a value can be. */
  bounds: [number, number];
  valueText(value: number): string;
  /** A bar for each span. */
  volumes?: number[];
  /** Times to shade, such as the chosen alert's. */
  shaded?: Span[];
  marks?: { time: number; text: string }[];
}

export interface ChartHandlers {
  onZoom(span: Span): void;
  /** With the place of the span under the cursor, if there is one. */
  onCursor(place: number | undefined): void;
  /** After each change of size or content, with where a time lies in pixels from the chart's left edge. */
  onLayout?(xOf: (time: number) => number): void;
}

const AXIS_WIDTH = 52;
const MIN_DRAG_PIXELS = 8;
const MIN_TICK_PIXELS = 96;
const NARROW_PIXELS = 700;
const MAX_DOTTED_POINTS = 45;

/** Lines with their intervals over time, and in a second frame, if there is one, the number of posts. */
export class Chart {
  private content?: ChartContent & { axis: TimeAxis };
  private shape = "";
  private plots: uPlot[] = [];

  constructor(
    private readonly frames: [lines: HTMLElement, volume?: HTMLElement],
    private readonly handlers: ChartHandlers,
  ) {
    const redraw = (): void => this.plots.forEach((plot) => plot.redraw());
    addEventListener("themechange", redraw);
    addEventListener("printlayout", () => this.resize());
    void document.fonts.ready.then(redraw);
    new ResizeObserver(() => this.resize()).observe(frames[0]);
  }

  show(given: ChartContent): void {
    const content = (this.content = { ...given, axis: new TimeAxis(given.stretches) });
    const shape = JSON.stringify([content.lines.length, content.hasBands, content.axis.isBroken, currentTimeZone()]);
    if (shape !== this.shape) {
      this.shape = shape;
      for (const plot of this.plots) plot.destroy();
      const [lines, volume] = this.frames;
      this.plots = [new uPlot(this.lineOptions(content), [[]], lines)];
      if (volume) this.plots.push(new uPlot(this.volumeOptions(volume), [[]], volume));
    }
    this.resize();
    this.plots[0].setData(linesData(content, content.axis));
    this.plots.at(1)?.setData([content.axis.range, [0, Math.max(...(content.volumes ?? [0]))]]);
    this.readOut(this.plots[0]);
  }

  private get shown(): ChartContent & { axis: TimeAxis } {
    return this.content as ChartContent & { axis: TimeAxis };
  }

  private resize(): void {
    this.plots.forEach((plot, at) => plot.setSize(sizeOf(this.frames[at] as HTMLElement)));
  }

  private sharedOptions(frame: HTMLElement, range: uPlot.Range.Function): Omit<uPlot.Options, "series"> {
    return {
      ...sizeOf(frame),
      ms: 1,
      tzDate: (time) => uPlot.tzDate(new Date(time), currentTimeZone() === "UTC" ? "Etc/UTC" : currentTimeZone()),
      padding: [8, 18, frame === this.frames.at(-1) ? 0 : 8, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { setScale: false }, sync: { key: this.frames[0].id } },
      scales: { x: { range: () => this.shown.axis.range }, y: { range } },
    };
  }

  private lineOptions({ lines, hasBands }: ChartContent): uPlot.Options {
    const [frame, volume] = this.frames;
    const colour = (place: number): string => getComputedStyle(this.shown.lines[place].swatch).color;
    const edge: uPlot.Series = { width: 0, points: { show: false }, auto: hasBands };
    const range: uPlot.Range.Function = (_plot, least, most) => {
      const [floor, ceiling] = this.shown.bounds;
      return [Math.max(floor, Math.min(0, (least ?? 0) - 0.05)), Math.min(ceiling, Math.max(0, most ?? 1) + 0.05)];
    };
    const values: uPlot.Axis.Values = (_plot, ticks) => ticks.map((tick) => this.shown.valueText(tick));
    return {
      ...this.sharedOptions(frame, range),
      axes: [
        volume ? { show: false } : this.timeAxis(frame),
        { ...themedAxis(frame), size: AXIS_WIDTH, space: 32, values },
      ],
      // Three series a line: its values, and the low and high ends of their intervals.
      series: [
        {},
        ...lines.flatMap((_line, place) => [
          { stroke: () => colour(place), dash: dashOf(place), width: 2, points: { show: false } },
          { ...edge },
          { ...edge },
        ]),
      ],
      bands: (hasBands ? lines : []).map((_line, place) => ({
        series: [3 * place + 3, 3 * place + 2],
        fill: () => faded(colour(place), 0.12),
      })),
      hooks: {
        drawClear: [(plot) => this.drawShading(plot)],
        draw: [
          (plot) => this.drawDots(plot, colour),
          (plot) => this.drawMarks(plot),
          (plot) => this.handlers.onLayout?.((time) => AXIS_WIDTH + plot.valToPos(this.shown.axis.placeOf(time), "x")),
        ],
        setCursor: [(plot) => this.readOut(plot)],
        setSelect: [(plot) => this.zoom(plot)],
      },
    };
  }

  private volumeOptions(frame: HTMLElement): uPlot.Options {
    const values: uPlot.Axis.Values = (_plot, ticks) => ticks.map((tick) => (tick % 1 === 0 ? compact(tick) : ""));
    const drawBars = (plot: uPlot): void => {
      const { spans, volumes = [] } = this.shown;
      plot.ctx.fillStyle = faded(getComputedStyle(frame).color, 0.55);
      volumes.forEach((posts, at) => this.fillSpan(plot, spans[at], plot.valToPos(posts, "y", true), 0.2));
    };
    return {
      ...this.sharedOptions(frame, (_plot, _least, most) => [0, most || 1]),
      axes: [this.timeAxis(frame), { ...themedAxis(frame), size: AXIS_WIDTH, space: 22, values }],
      // The series only sets the scales. uPlot's bars take their width from the gaps between points, which vary here.
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: {
        drawClear: [(plot) => this.drawShading(plot)],
        draw: [drawBars],
        setSelect: [(plot) => this.zoom(plot)],
      },
    };
  }

  /** A broken axis names each stretch's days under its middle, as far as there is room. */
  private timeAxis(frame: HTMLElement): uPlot.Axis {
    const axis = { ...themedAxis(frame), grid: { show: false }, size: 30, space: 80 };
    if (!this.shown.axis.isBroken) {
      const values: uPlot.Axis.Values = (_plot, ticks, _axis, _space, step) =>
        ticks.map((tick) => (tick % MINUTE === 0 ? tickText(tick, step) : ""));
      return { ...axis, values };
    }
    const values: uPlot.Axis.Values = (plot, ticks) => {
      let last = -Infinity;
      return ticks.map((tick, at) => {
        if (plot.valToPos(tick, "x") - last < MIN_TICK_PIXELS) return "";
        last = plot.valToPos(tick, "x");
        const stretch = this.shown.axis.stretches[at];
        return plot.width < NARROW_PIXELS ? tickText(stretch[0], Infinity) : daysText(stretch);
      });
    };
    return { ...axis, splits: () => this.shown.axis.places.map(middleOf), values };
  }

  private xOf(plot: uPlot, time: number): number {
    return plot.valToPos(this.shown.axis.placeOf(time), "x", true);
  }

  /** Fills a span of time from `top` down, less a fraction of its width. Positions are in the canvas's pixels. */
  private fillSpan(plot: uPlot, span: Span, top: number, spacing: number): void {
    const [from, to] = span.map((time) => this.xOf(plot, time));
    if (to <= from) return;
    const filled = Math.max(devicePixelRatio, (to - from) * (1 - spacing));
    plot.ctx.fillRect((from + to - filled) / 2, top, filled, plot.bbox.top + plot.bbox.height - top);
  }

  private drawShading(plot: uPlot): void {
    const { shaded = [], axis } = this.shown;
    const { ctx, bbox } = plot;
    const ink = getComputedStyle(this.frames[0]).color;
    ctx.fillStyle = faded(ink, 0.16);
    for (const span of shaded) this.fillSpan(plot, span, bbox.top, 0);
    // Two thin lines stand for each silence that is cut out.
    ctx.fillStyle = faded(ink, 0.6);
    axis.places.slice(1).forEach(([start], at) => {
      const x = plot.valToPos(middleOf([axis.places[at][1], start]), "x", true);
      for (const side of [-3, 2]) ctx.fillRect(x + side * devicePixelRatio, bbox.top, devicePixelRatio, bbox.height);
    });
  }

  private drawDots(plot: uPlot, colour: (place: number) => string): void {
    const { spans, lines } = this.shown;
    if (spans.length > MAX_DOTTED_POINTS) return;
    lines.forEach(({ values }, place) => {
      plot.ctx.fillStyle = colour(place);
      values.forEach((value, at) => {
        if (value === null) return;
        const y = plot.valToPos(value.estimate, "y", true);
        plot.ctx.beginPath();
        plot.ctx.arc(this.xOf(plot, middleOf(spans[at])), y, 3 * devicePixelRatio, 0, 2 * Math.PI);
        plot.ctx.fill();
      });
    });
  }

  private drawMarks(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const { marks = [], axis } = this.shown;
    ctx.save();
    ctx.fillStyle = getComputedStyle(this.frames[0]).color;
    ctx.font = `600 ${11 * devicePixelRatio}px Inter, system-ui, sans-serif`;
    ctx.textBaseline = "top";
    marks
      .filter(({ time }) => axis.holds(time))
      .forEach(({ time, text }, at) => {
        const x = this.xOf(plot, time);
        const side = x > bbox.left + bbox.width / 2 ? -1 : 1;
        ctx.fillRect(x, bbox.top, devicePixelRatio, bbox.height);
        ctx.textAlign = side < 0 ? "right" : "left";
        ctx.fillText(text, x + 5 * side * devicePixelRatio, bbox.top + (2 + 14 * (at % 3)) * devicePixelRatio);
      });
    ctx.restore();
  }

  /** To whole spans, so that no bar is cut. */
  private zoom(plot: uPlot): void {
    const { left, width } = plot.select;
    for (const each of this.plots) each.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width < MIN_DRAG_PIXELS) return;
    const [from, to] = [left, left + width].map((x) => this.shown.axis.timeAt(plot.posToVal(x, "x")));
    const within = this.shown.spans.filter(([start, end]) => start < to && end > from);
    if (within.length > 0) this.handlers.onZoom([within[0][0], within[within.length - 1][1]]);
  }

  private readOut(plot: uPlot): void {
    const { left = -1 } = plot.cursor;
    if (left < 0) return this.handlers.onCursor(undefined);
    const time = this.shown.axis.timeAt(plot.posToVal(left, "x"));
    const distances = this.shown.spans.map(([start, end]) => Math.max(start - time, time - end));
    this.handlers.onCursor(distances.indexOf(Math.min(...distances)));
  }
}

function middleOf([start, end]: Span): number {
  return (start + end) / 2;
}

/** A line passes through the middle of each span. It breaks where there are no posts, and there reaches the span's edge. */
function linesData({ spans, lines }: ChartContent, axis: TimeAxis): uPlot.AlignedData {
  const points = spans.flatMap((span, at): { time: number; at?: number }[] => [
    ...(spans[at - 1]?.[1] === span[0] ? [] : [{ time: span[0], at }]),
    { time: middleOf(span), at },
    ...(spans[at + 1]?.[0] === span[1] ? [] : [{ time: span[1], at }, { time: span[1] }]),
  ]);
  const rows = lines.flatMap(({ values }) =>
    (["estimate", "low", "high"] as const).map((part) =>
      points.map(({ at }) => (at === undefined ? null : (values[at]?.[part] ?? null))),
    ),
  );
  return [points.map(({ time }) => axis.placeOf(time)), ...rows];
}

/** `colour` is as a browser computes it: `rgb(1, 2, 3)`. */
function faded(colour: string, opacity: number): string {
  return colour.replace(")", `, ${opacity})`);
}
