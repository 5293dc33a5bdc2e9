import { byId, element, setChildren, setText, show } from "../dom.js";
import { counted, percent, whole } from "../format.js";
import { inDisplayOrder, labelTag } from "../label-parts.js";
import type { Alert, Watch, WatchWindow } from "../messages.js";
import { AlertsPanel, periodOf } from "./alerts.js";
import { HistoryChart, intervalText } from "./chart.js";
import { binOf, binsOf, extentOf, mainStretches, overlaps, pool, shareOf, type Bin } from "./history.js";
import { lengthText, type Span } from "./time.js";

export interface WatchData {
  watch: Watch;
  windowMs: number;
  windows: WatchWindow[];
  alerts: Alert[];
}

const PIXELS_PER_BIN = 4;

/** One watch's totals, chart and alerts. The Watches page and the report both draw it. */
export class WatchView {
  private readonly alerts = new AlertsPanel((alert) => this.bringIntoView(periodOf(alert)));
  private readonly chart = new HistoryChart({
    onZoom: (span) => this.zoomTo(span),
    onLayout: (xOf) => this.alerts.placeMarkers(this.span, xOf),
  });
  private data?: WatchData;
  private windows: Bin[] = [];
  /** What the reader has asked to see, in place of the default. */
  private zoom?: Span;
  /** What the chart shows. */
  private span: Span = [0, 0];

  /** By default the chart shows the newest stretch of history, or all of it, and leaves out stray dates. */
  constructor(private readonly opening: "newest" | "all") {
    byId("zoom-out").addEventListener("click", () => this.zoomTo([-Infinity, Infinity]));
    new ResizeObserver(() => this.renderChart()).observe(byId("shares"));
  }

  show(data: WatchData): void {
    if (data.watch.name !== this.data?.watch.name || data.windowMs !== this.data.windowMs) this.zoom = undefined;
    this.data = data;
    this.windows = binsOf(data.windows, data.windowMs);
    renderDefinition(data.watch);
    renderTotals(data.watch);
    this.alerts.show(data.alerts);
    this.renderChart();
  }

  private zoomTo(span: Span): void {
    if (this.windows.some((window) => overlaps(window.span, span))) this.zoom = span;
    this.renderChart();
  }

  private bringIntoView(period: Span): void {
    if (overlaps(period, this.span)) return this.renderChart();
    const margin = (this.span[1] - this.span[0]) / 2;
    this.zoomTo([period[0] - margin, period[1] + margin]);
  }

  private visibleWindows(windowMs: number): Bin[] {
    const within = (span: Span): Bin[] => this.windows.filter((window) => overlaps(window.span, span));
    const zoomed = this.zoom ? within(this.zoom) : [];
    if (zoomed.length > 0) return zoomed;
    const stretches = mainStretches(this.windows, windowMs);
    const newest = stretches[stretches.length - 1];
    return within(this.opening === "newest" ? newest : [stretches[0][0], newest[1]]);
  }

  private renderChart(): void {
    if (!this.data) return;
    show("history", this.windows.length > 0);
    show("no-history", this.windows.length === 0);
    const { windowMs } = this.data;
    const visible = this.windows.length > 0 ? this.visibleWindows(windowMs) : [];
    show("zoom-out", visible.length < this.windows.length);
    if (visible.length === 0) return;
    const { length, bins } = pool(visible, windowMs, byId("shares").clientWidth / PIXELS_PER_BIN);
    const labels = inDisplayOrder([...new Set(bins.flatMap(({ counts }) => [...counts.keys()]))]);
    const { chosen } = this.alerts;
    this.span = extentOf(bins);
    setText("volume-title", `Posts per ${lengthText(length)}`);
    this.chart.show({ span: this.span, bins, labels, highlight: chosen && periodOf(chosen) });
  }
}

function renderDefinition({ name, words, exclude, lang, source }: Watch): void {
  const chip = (className: string, prefix: string, text: string): HTMLElement =>
    element("li", className, prefix, element("bdi", "", text));
  setText("watch-name", name);
  setChildren(byId("watch-words"), [
    ...(words.length === 0 ? [element("li", "condition", "every post")] : []),
    ...words.map((word) => chip("", "", word)),
    ...exclude.map((word) => chip("condition", "not ", word)),
    ...(lang === null ? [] : [chip("condition", "language ", lang)]),
    ...(source === null ? [] : [chip("condition", "from ", source)]),
  ]);
}

function renderTotals({ totals }: Watch): void {
  const all = binOf([-Infinity, Infinity], Object.entries(totals));
  const figure = (name: Node | string, value: string, note: string): HTMLElement =>
    element("div", "card", element("dt", "", name), element("dd", "figure", value), element("dd", "note", note));
  const shares = inDisplayOrder(Object.keys(totals)).map((label) => {
    const share = shareOf(all, label);
    return figure(
      labelTag(label),
      percent(share.value, 1),
      `${intervalText(share)} · ${counted(totals[label], "post").replace(" ", "\u00a0")}`,
    );
  });
  setChildren(byId("totals"), [figure("Posts", whole(all.total), "in all"), ...shares]);
}
