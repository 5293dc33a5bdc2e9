import type { Metrics } from "../../lib/pipeline/metrics";
import { HOP } from "../../lib/pipeline/topology";
import { ALERT_KINDS, type Alert } from "../../lib/trends/alert";
import type { Changes } from "../../lib/trends/history";
import { DATE_FAULTS } from "../../lib/trends/post-time";
import { ALL, type Watch } from "../../lib/trends/watch";

const IRREGULARITIES = [...DATE_FAULTS, "out-of-order"] as const;
export type Irregularity = (typeof IRREGULARITIES)[number];

export interface TrendsMetrics {
  onWatches(watches: Watch[]): void;
  /** It is reported with the next checkpoint. */
  onIrregular(reason: Irregularity): void;
  onCommitted(gains: Changes["gains"], raised: Alert[]): void;
}

/** The number of series is bounded by the limits on watches and labels, because a removed watch's series go with it. */
export function createTrendsMetrics(metrics: Metrics): TrendsMetrics {
  const posts = metrics.counter("trend_posts_total", "Posts that match a watch", "watch", "label");
  const alerts = metrics.counter("trend_alerts_total", "Alerts raised", "watch", "kind");
  const irregular = metrics.counter("trend_irregular_posts_total", "Posts with a wrong date or out of order", "reason");
  const watchCount = metrics.gauge("trend_watches", "Watches, including all");
  const meter = metrics.meter(HOP.trends.stage, HOP.trends.lane);
  const unreported = new Map<Irregularity, number>();
  const labelsByWatch = new Map<string, Set<string>>();
  // Prometheus cannot see the first rise of a series that did not start at zero.
  for (const reason of IRREGULARITIES) irregular.inc({ reason }, 0);

  return {
    onWatches(watches) {
      watchCount.set(watches.length);
      for (const [watch, labels] of labelsByWatch) {
        if (watches.some(({ name }) => name === watch)) continue;
        for (const label of labels) posts.remove({ watch, label });
        for (const kind of ALERT_KINDS) alerts.remove({ watch, kind });
        labelsByWatch.delete(watch);
      }
      for (const { name: watch } of watches.filter(({ name }) => !labelsByWatch.has(name))) {
        labelsByWatch.set(watch, new Set());
        for (const kind of ALERT_KINDS) alerts.inc({ watch, kind }, 0);
      }
    },
    onIrregular: (reason) => void unreported.set(reason, (unreported.get(reason) ?? 0) + 1),
    onCommitted(gains, raised) {
      for (const [watch, label, count] of gains) {
        if (labelsByWatch.get(watch)?.add(label)) posts.inc({ watch, label }, count);
        if (watch === ALL.name) meter.ok(count);
      }
      for (const [reason, count] of unreported) irregular.inc({ reason }, count);
      unreported.clear();
      for (const { watch, kind } of raised) if (labelsByWatch.has(watch)) alerts.inc({ watch, kind });
    },
  };
}
