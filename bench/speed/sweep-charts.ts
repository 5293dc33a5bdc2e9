import { lineChart } from "../../studies/charts/line-chart";
import { median } from "./bench";
import type { Results } from "./report";
import { BANDS, CAPS } from "./sweep";

const MEASURES = {
  accuracy: "Accuracy (%)",
  recall: "Recall of the 10 exact neighbours (%)",
  speed: "Queries a second, one thread",
  size: "Index size (MB)",
};

/** One SVG per measure of the index, by file name. None when the sweep has not been run. */
export async function sweepCharts({ figures }: Results): Promise<Record<string, string>> {
  const charts: Record<string, string> = {};
  for (const [measure, title] of Object.entries(MEASURES)) {
    const nameOf = (bands: number, cap: number): string => `${bands} bands, cap ${cap}: ${measure}`;
    if (!BANDS.every((bands) => CAPS.every((cap) => nameOf(bands, cap) in figures))) continue;
    charts[`index-${measure}.svg`] = await lineChart({
      title: `The index's ${measure}, by bands and cap`,
      x: { title: "Bands", min: 0, whole: true },
      y: { title, min: measure === "accuracy" ? undefined : 0 },
      series: CAPS.map((cap) => ({
        name: `At most ${cap} posts a bucket`,
        points: BANDS.map((bands): [number, number] => [bands, median(figures[nameOf(bands, cap)].runs)]),
      })),
    });
  }
  return charts;
}
