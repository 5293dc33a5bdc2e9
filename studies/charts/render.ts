import type { EChartsOption } from "echarts";

/** Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b6b6b", "#000000"];
export const WIDTH = 760;
export const INK = "#222222";
export const FONT = "Helvetica, Arial, sans-serif";
const LEGEND_LINE = 40;

/** Draws a still chart as an SVG document, without a browser. */
export async function renderSvg(option: EChartsOption, height: number): Promise<string> {
  const { init } = await import("echarts");
  const chart = init(null, null, { renderer: "svg", ssr: true, width: WIDTH, height });
  try {
    chart.setOption({
      animation: false,
      backgroundColor: "#ffffff",
      color: COLOURS,
      textStyle: { fontFamily: FONT, color: INK },
      ...option,
    });
    // The style sheet only serves hovering, and the data attributes only a script that is never loaded.
    return chart.renderToSVGString().replace(/<style[^>]*>[^]*?<\/style>| (?:ecmeta_\w+|class)="[^"]*"/g, "");
  } finally {
    chart.dispose();
  }
}

/** One line of text that XML can hold. ECharts escapes markup itself. */
export function plain(text: string, most = 200): string {
  const characters = [...text.toWellFormed().replace(/[\p{Cc}\ufffe\uffff]/gu, " ")];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : characters.join("");
}

/** The title and the legend, and how far down they reach. Wide gaps allow for a reader's font being broader. */
export function heading(title: string, names: string[]): { option: EChartsOption; bottom: number } {
  const legendWidth = names.reduce((sum, name) => sum + 60 + 6.2 * name.length, 0);
  const lines = names.length < 2 ? 0 : Math.ceil(legendWidth / (WIDTH - 120));
  return {
    option: {
      title: { text: plain(title), left: 8, top: 8, textStyle: { fontSize: 15, color: INK } },
      legend: { show: lines > 0, data: names, left: 8, right: 8, top: 34, itemGap: 30, textStyle: { fontSize: 12 } },
    },
    bottom: lines === 0 ? 48 : 30 + lines * LEGEND_LINE,
  };
}

export function titledAxis(title: string, nameGap: number): object {
  return {
    name: plain(title),
    nameLocation: "middle",
    nameGap,
    nameTextStyle: { fontSize: 13, color: INK },
    axisLine: { show: true, onZero: false, lineStyle: { color: "#777777" } },
    splitLine: { lineStyle: { color: "#e8e8e8" } },
  };
}

export function tick(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 6 });
}
