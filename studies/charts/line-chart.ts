import type { EChartsOption, LineSeriesOption } from "echarts";
import { heading, INK, plain, renderSvg, tick, titledAxis } from "./render";

const SYMBOLS = ["circle", "rect", "triangle", "diamond"];
export const HOUR = 3_600_000;
const MAX_TIME_STEPS = 6;

export interface Axis {
  /** With its unit. */
  title: string;
  log?: boolean;
  /** Milliseconds since 1970, shown as UTC. */
  time?: boolean;
  /** Ticks fall on whole numbers. */
  whole?: boolean;
  /** By default an axis fits its points. */
  min?: number;
  max?: number;
}

export interface LineSeries {
  name: string;
  /** Each is x, y and, if wanted, a label to print beside the marker. */
  points: ([number, number] | [number, number, string])[];
  /** `reference` is dashed and grey, `points` has no line, and `line` has no markers. By default, both. */
  style?: "reference" | "points" | "line";
}

export interface LineChart {
  title: string;
  x: Axis;
  y: Axis;
  series: LineSeries[];
  /** A labelled vertical rule. */
  rule?: { x: number; label: string };
}

export function lineChart({ title, x, y, series, rule }: LineChart): Promise<string> {
  const drawn = series.map(seriesOf);
  const { option, bottom } = heading(
    title,
    drawn.map(({ name }) => String(name)),
  );
  if (rule !== undefined && drawn.length > 0) {
    drawn[0].markLine = {
      symbol: "none",
      lineStyle: { color: INK, type: "dotted" },
      label: { formatter: () => plain(rule.label), color: INK },
      data: [{ xAxis: rule.x }],
    };
  }
  const grid = { left: 84, right: 48, top: bottom + (rule ? 20 : 4), bottom: 54 };
  const axes = {
    xAxis: { ...axisOf(x, 32), ...(x.time && evenMoments(series)) },
    yAxis: axisOf(y, 62),
  } as EChartsOption;
  return renderSvg({ ...option, ...axes, grid, series: drawn }, bottom + 320);
}

function axisOf({ title, log, time, whole, min, max }: Axis, nameGap: number): object {
  return {
    ...titledAxis(title, nameGap),
    type: log ? "log" : "value",
    scale: true,
    min,
    max,
    minInterval: whole ? 1 : undefined,
    axisLabel: { color: INK, hideOverlap: true, formatter: time ? momentTick : tick },
  };
}

/** ECharts' own time axis adds a tick at each month's start, which runs into its neighbour. */
function evenMoments(series: LineSeries[]): object {
  const moments = series.flatMap(({ points }) => points.map(([moment]) => moment));
  const [first, last] = [Math.min(...moments), Math.max(...moments)];
  const least = (last - first) / HOUR / MAX_TIME_STEPS;
  const interval = HOUR * ([1, 2, 3, 6, 12].find((hours) => hours >= least) ?? 24 * Math.ceil(least / 24));
  const unit = Math.min(interval, 24 * HOUR);
  const min = Math.floor(first / unit) * unit;
  return { interval, min, max: min + Math.max(1, Math.ceil((last - min) / interval)) * interval };
}

/** The date at midnight, and the time of day otherwise. */
function momentTick(milliseconds: number): string {
  const [date, time] = new Date(milliseconds).toISOString().split("T");
  return time.startsWith("00:00") ? date : time.slice(0, 5);
}

function seriesOf({ name, points, style }: LineSeries, place: number): LineSeriesOption {
  const isReference = style === "reference";
  return {
    type: "line",
    name: plain(name, 60),
    symbol: isReference || style === "line" ? "none" : SYMBOLS[place % SYMBOLS.length],
    symbolSize: 9,
    color: isReference ? "#888888" : undefined,
    lineStyle: { width: style === "points" ? 0 : 2, type: isReference ? "dashed" : "solid" },
    data: points.map(([x, y, label]) => ({
      value: [x, y],
      label: { show: label !== undefined, position: "top", color: INK, formatter: () => plain(label ?? "") },
    })),
  };
}
