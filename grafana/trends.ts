import type { AnnotationSpec, DashboardSpec } from "./layout";
import { bars, chart, figure } from "./panels";
import { rate, ratio, series, sum } from "./promql";

/** However many watches there are, a chart draws this many lines at most. */
const MAX_WATCHES = 10;

const CHOSEN = 'watch=~"$watch"';
const posts = (...matchers: string[]): string => series("undertone_trend_posts_total", ...matchers);
const alerts = (...matchers: string[]): string => series("undertone_trend_alerts_total", ...matchers);
const volume = sum(rate(posts(CHOSEN)), "watch");

/** The watches are ranked once, at the chart's end. Ranked at each step, any number of them could appear. */
function ofBusiest(expression: string): string {
  return `(${expression}) and on (watch) topk(${MAX_WATCHES}, ${sum(`${posts(CHOSEN)} @ end()`, "watch")})`;
}

function shareChart(label: "negative" | "positive"): ReturnType<typeof chart> {
  return chart({
    title: `Share of ${label} posts`,
    description: `For the ${MAX_WATCHES} busiest of the chosen watches.`,
    unit: "share",
    max: 1,
    queries: { "{{watch}}": ofBusiest(ratio(sum(rate(posts(CHOSEN, `label="${label}"`)), "watch"), volume)) },
  });
}

export function alertMarks(watches: string): AnnotationSpec {
  return { name: "Trend alerts", counter: alerts(watches), labels: ["watch", "kind"] };
}

export const TRENDS: DashboardSpec = {
  title: "Trends",
  description: "Each watch's volume and mood by the time that posts arrive, with its alerts marked.",
  filters: { watch: alerts() },
  annotations: [alertMarks(CHOSEN)],
  rows: [
    [
      figure({
        title: "Watches",
        description: "Including the one that holds all posts.",
        unit: "count",
        queries: { watches: `max(${series("undertone_trend_watches")})` },
      }),
      figure({
        title: "Posts counted",
        description: "Predictions that trends has read since it started.",
        unit: "count",
        queries: { posts: sum(posts('watch="all"')) },
      }),
      figure({
        title: "Alerts raised",
        description: "For the chosen watches, since trends started.",
        unit: "count",
        queries: { alerts: sum(alerts(CHOSEN)) },
      }),
    ],
    [
      chart({
        title: "Posts by watch",
        description: `Posts per second, for the ${MAX_WATCHES} busiest of the chosen watches.`,
        unit: "perSecond",
        queries: { "{{watch}}": ofBusiest(volume) },
      }),
    ],
    [shareChart("negative"), shareChart("positive")],
    [
      bars({
        title: "Alerts by kind",
        description: "For the chosen watches, since trends started.",
        unit: "count",
        queries: { "{{kind}}": sum(alerts(CHOSEN), "kind") },
      }),
      bars({
        title: "Posts with an irregular date",
        description: "Since trends started. They are counted in windows all the same.",
        unit: "count",
        queries: { "{{reason}}": sum(series("undertone_trend_irregular_posts_total"), "reason") },
      }),
      bars({
        title: "Webhook deliveries",
        description: "By outcome, since trends started. An abandoned alert is still on the alerts topic.",
        unit: "count",
        queries: { "{{outcome}}": sum(series("undertone_webhook_deliveries_total"), "outcome") },
      }),
    ],
  ],
};
