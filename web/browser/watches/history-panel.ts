import { byId, element, setChildren, setText, show } from "../dom.js";
import { counted, percent } from "../format.js";
import { inDisplayOrder } from "../label-parts.js";
import { legendEntry } from "../plot.js";
import { Chart, type ChartContent } from "./chart.js";
import { INTERVALS, intervalText, shareOf } from "./figures.js";
import type { Comparison, Figures, Standing, Timeline } from "./messages.js";
import { choosePeriod } from "./period-bar.js";
import { lengthOf, lengthText, spanOf, spanText } from "./time.js";

export interface HistoryContent extends Pick<ChartContent, "shaded" | "marks"> {
  comparison: Comparison;
  standing: Standing;
  timeline: Timeline;
}

/** One watch's shares over time, above its number of posts. The legend reads out the point under the cursor. */
export class HistoryPanel {
  private readonly chart: Chart;
  private content?: HistoryContent;

  constructor(onLayout: (xOf: (time: number) => number) => void) {
    const onCursor = (place: number | undefined): void => this.readOut(place);
    this.chart = new Chart([byId("shares"), byId("volume")], { onZoom: choosePeriod, onCursor, onLayout });
  }

  show(content: HistoryContent): void {
    const { comparison, timeline, shaded, marks } = content;
    const [{ points }] = timeline.series;
    this.content = content;
    show("history", points.length > 0);
    show("no-history", points.length === 0);
    if (points.length === 0) return;
    this.readOut(undefined);
    setText("volume-title", `Posts per ${lengthText(lengthOf(timeline.window))}`);
    setText("history-caption", `Bands ${INTERVALS[comparison.basis]}`);
    this.chart.show({
      stretches: timeline.stretches.map(spanOf),
      spans: points.map(spanOf),
      lines: inDisplayOrder(comparison.labels).map((label, place) => ({
        get swatch(): Element {
          return byId("legend").querySelectorAll(".tag")[place];
        },
        values: points.map((point) => shareOf(point, label)),
      })),
      volumes: points.map(({ posts }) => posts),
      ...{ hasBands: true, bounds: [0, 1], valueText: percent, shaded, marks },
    });
  }

  private readOut(place: number | undefined): void {
    if (!this.content) return;
    const { comparison, standing, timeline } = this.content;
    const point = place === undefined ? undefined : timeline.series[0].points[place];
    const figures: Figures = point ?? standing;
    const dates = point ?? comparison.period;
    const entries = inDisplayOrder(comparison.labels).map((label) => {
      const share = shareOf(figures, label);
      const interval = comparison.basis === "model" ? [] : [" ", element("span", "note", intervalText(share))];
      return legendEntry(label, percent(share.estimate), ...interval);
    });
    setChildren(byId("legend"), entries);
    setText("readout", `${counted(figures.posts, "post")}${dates ? ` · ${spanText(spanOf(dates))}` : ""}`);
  }
}
