import type { DashboardSpec } from "./layout";
import { bars, chart, figure } from "./panels";
import { orZero, perGroup, quantile, rate, series, sum } from "./promql";

const [STAGE, LANE] = ['stage=~"$stage"', 'lane=~"$lane"'];
const records = (...matchers: string[]): string => series("undertone_records_total", ...matchers);
const latency = series("undertone_latency_seconds_bucket");
const drops = series("undertone_drops_total", STAGE);
const deadLetters = series("undertone_dead_letters_total", STAGE);

export const PIPELINE: DashboardSpec = {
  title: "Pipeline",
  description: "How fast posts move through each stage, where they wait, and what is set aside.",
  filters: { stage: records(), lane: records() },
  rows: [
    [
      figure({
        title: "Posts in",
        description: "Live posts that clean has read since its members started.",
        unit: "count",
        queries: { posts: sum(records('stage="clean"', 'lane="live"')) },
      }),
      figure({
        title: "Predictions out",
        description: "With drops and dead letters, this equals the posts in once the pipeline has caught up.",
        unit: "count",
        queries: { predictions: orZero(sum(series("undertone_predictions_total"))) },
      }),
      figure({
        title: "Dropped",
        description: "Live posts left out for a reason, such as having no text.",
        unit: "count",
        queries: { dropped: orZero(sum(records('outcome="dropped"', 'lane="live"', 'stage!="ingest"'))) },
      }),
      figure({
        title: "Dead letters",
        description: "Live records that could not be processed. `undertone dead-letters list` shows them.",
        unit: "count",
        queries: { "dead letters": orZero(sum(records('outcome="dead_letter"', 'lane="live"'))) },
      }),
    ],
    [
      chart({
        title: "Throughput",
        description: "Posts that each stage finishes per second, whatever their outcome.",
        unit: "perSecond",
        queries: { "{{stage}} {{lane}}": sum(rate(records(STAGE, LANE)), "stage, lane") },
      }),
      chart({
        title: "Lag",
        description: "Kafka records not yet committed: posts for clean, batches of posts for the stages after it.",
        unit: "count",
        queries: { "{{stage}} {{lane}}": perGroup(series("undertone_consumer_lag", STAGE, LANE)) },
      }),
    ],
    [
      chart({
        title: "End-to-end latency",
        description: "From a post's arrival in the posts topic to its prediction.",
        unit: "seconds",
        queries: { p50: quantile(0.5, latency), p95: quantile(0.95, latency), p99: quantile(0.99, latency) },
      }),
      chart({
        title: "Batch time, p95",
        description: "How long a stage spends on one batch.",
        unit: "seconds",
        queries: {
          "{{stage}} {{lane}}": quantile(0.95, series("undertone_batch_seconds_bucket", STAGE, LANE), "stage, lane"),
        },
      }),
    ],
    [
      chart({
        title: "Drops and dead letters",
        description: "Posts per second that a stage does not pass on.",
        unit: "perSecond",
        queries: { "{{stage}} {{outcome}}": sum(rate(records(STAGE, LANE, 'outcome!="ok"')), "stage, outcome") },
      }),
      bars({
        title: "Drops by reason",
        description: "Both lanes, since the services started.",
        unit: "count",
        queries: { "{{stage}}: {{reason}}": sum(drops, "stage, reason") },
      }),
      bars({
        title: "Dead letters by reason",
        description: "Both lanes, since the services started.",
        unit: "count",
        queries: { "{{stage}}: {{reason}}": sum(deadLetters, "stage, reason") },
      }),
    ],
    [
      chart({
        title: "Lag of exports and webhooks",
        description: "Predictions that each export has yet to write, and alerts that each webhook has yet to get.",
        unit: "count",
        queries: {
          "{{group}}": `max by (group) (${series("undertone_consumer_lag", 'group=~"export.*|trends.webhook.*"')})`,
        },
      }),
    ],
    [
      chart({
        title: "Records lost to retention",
        description: "Records that Kafka removed before a stage had read them, since the stage started.",
        unit: "count",
        queries: { "{{stage}} {{lane}}": sum(series("undertone_expired_records_total", STAGE, LANE), "stage, lane") },
      }),
      chart({
        title: "Kafka incidents",
        description: "Cut logs, replaced topics, stale writes, failed commits and delayed sign-ins, since each start.",
        unit: "count",
        queries: { "{{kind}}": sum(series("undertone_kafka_incidents_total"), "kind") },
      }),
      chart({
        title: "Throttled",
        description: "Time that a broker's quota pauses a service's members; 100% is one member, always.",
        unit: "share",
        queries: { "{{service}}": sum(rate(series("undertone_kafka_throttled_seconds_total")), "service") },
      }),
    ],
    [
      chart({
        title: "CPU",
        description: "All members of a service together; 100% is one core.",
        unit: "share",
        queries: { "{{service}}": sum(rate(series("process_cpu_seconds_total")), "service") },
      }),
      chart({
        title: "Memory",
        description: "Resident memory of all members of a service together.",
        unit: "bytes",
        queries: { "{{service}}": sum(series("process_resident_memory_bytes"), "service") },
      }),
    ],
  ],
};
