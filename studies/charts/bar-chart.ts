import type { EChartsOption } from "echarts";
import { heading, INK, plain, renderSvg, tick, titledAxis } from "./render";

export interface BarChart {
  title: string;
  categoryTitle: string;
  /** With its unit. */
  valueTitle: string;
  categories: string[];
  /** A value for each category, or null for no bar. */
  series: { name: string; values: (number | null)[] }[];
  /** `stacked` bars share a row. A `histogram` stands upright and prints no values. */
  layout?: "stacked" | "histogram";
}

/** Bars lie on their side, so that long names stay legible, and start at zero. */
export function barChart({ title, categoryTitle, valueTitle, categories, series, layout }: BarChart): Promise<string> {
  const names = series.map(({ name }) => plain(name, 60));
  const { option, bottom } = heading(title, names);
  const data = categories.map((category) => plain(category, 44));
  const upright = layout === "histogram";
  const margin = upright ? 0 : 16 + 6.6 * Math.max(0, ...data.map((category) => category.length));
  const categoryAxis = {
    ...titledAxis(categoryTitle, upright ? 32 : margin + 6),
    type: "category",
    data,
    inverse: !upright,
    axisLabel: { color: INK, interval: upright ? "auto" : 0 },
  };
  const valueAxis = {
    ...titledAxis(valueTitle, upright ? 62 : 32),
    type: "value",
    axisLabel: { color: INK, formatter: tick, hideOverlap: true },
  };
  const bars = series.map(({ values }, place) => ({
    type: "bar",
    name: names[place],
    data: values,
    stack: layout === "stacked" ? "all" : undefined,
    barGap: "8%",
    barCategoryGap: upright ? "8%" : "28%",
    barMaxWidth: upright ? undefined : 26,
    label: { show: layout === undefined, position: "right", color: INK, formatter: valueLabel },
  }));
  const [xAxis, yAxis] = upright ? [categoryAxis, valueAxis] : [valueAxis, categoryAxis];
  const rowHeight = 12 + 16 * (layout === "stacked" ? 1.5 : series.length);
  const grid = { left: upright ? 84 : margin + 32, right: 64, top: bottom, bottom: 54 };
  const height = bottom + 54 + (upright ? 240 : Math.max(140, rowHeight * data.length));
  return renderSvg({ ...option, grid, xAxis, yAxis, series: bars } as EChartsOption, height);
}

function valueLabel({ value }: { value: number }): string {
  return value.toLocaleString("en-US", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}
