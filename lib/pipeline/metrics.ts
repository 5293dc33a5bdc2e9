import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import { withDeadline } from "../process/waiting";
import { Distribution } from "./distribution";
import { hopsWithSinks } from "./sink-hops";
import { pipelineHops } from "./source-topic";
import type { Lane, StageName } from "./topology";
import type { Meter } from "../stream/meter";
import type { Transport } from "../stream/transport";

const GROUP_QUERY_TIMEOUT_MS = 2000;
const SECONDS_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300];

/** What one process tells Prometheus. A service adds the metrics that only it has. */
export class Metrics {
  readonly registry = new Registry();
  /** Tells these counts from those of any other process, or of an earlier life of this one. */
  readonly instance = `${hostname()}-${process.pid}-${randomBytes(2).toString("hex")}`;
  private readonly records = this.counter("records_total", "Posts by what became of them", "stage", "lane", "outcome");
  private readonly drops = this.counter("drops_total", "Posts that needed no answer", "stage", "reason");
  private readonly deadLetters = this.counter("dead_letters_total", "Dead letters written", "stage", "reason");
  private readonly expired = this.counter(
    "expired_records_total",
    "Records that retention removed unread",
    "stage",
    "lane",
  );
  private readonly batchSeconds = this.histogram("batch_seconds", "Time per batch", SECONDS_BUCKETS, "stage", "lane");
  private readonly busy = new Map<StageName, { seconds: number; until: number }>();

  constructor(service: string) {
    this.registry.setDefaultLabels({ service });
  }

  counter<Label extends string>(name: string, help: string, ...labelNames: Label[]): Counter<Label> {
    return new Counter({ name: `undertone_${name}`, help, labelNames, registers: [this.registry] });
  }

  gauge<Label extends string>(name: string, help: string, ...labelNames: Label[]): Gauge<Label> {
    return new Gauge({ name: `undertone_${name}`, help, labelNames, registers: [this.registry] });
  }

  histogram<Label extends string>(
    name: string,
    help: string,
    buckets: number[] = SECONDS_BUCKETS,
    ...labelNames: Label[]
  ): Histogram<Label> {
    return new Histogram({ name: `undertone_${name}`, help, buckets, labelNames, registers: [this.registry] });
  }

  distribution(name: string, help: string, buckets: number[] = SECONDS_BUCKETS): Distribution {
    const distribution = new Distribution(`undertone_${name}`, help, buckets);
    this.registry.registerMetric(distribution as unknown as Histogram);
    return distribution;
  }

  meter(stage: StageName, lane: Lane): Meter {
    const [ok, dropped, dead] = ["ok", "dropped", "dead_letter"].map((outcome) => {
      const series = this.records.labels({ stage, lane, outcome });
      // Prometheus cannot see the first rise of a series that did not start at zero.
      series.inc(0);
      return series;
    });
    this.batchSeconds.zero({ stage, lane });
    this.expired.inc({ stage, lane }, 0);
    return {
      ok: (count) => ok.inc(count),
      dropped: (reason, count = 1) => {
        dropped.inc(count);
        this.drops.inc({ stage, reason }, count);
      },
      deadLetter: (reason) => {
        dead.inc();
        this.deadLetters.inc({ stage, reason });
      },
      expired: (count) => this.expired.inc({ stage, lane }, count),
      batchTook: (seconds) => {
        this.batchSeconds.observe({ stage, lane }, seconds);
        // Batches overlap, and the time that they share counts once.
        const before = this.busy.get(stage) ?? { seconds: 0, until: 0 };
        const until = performance.now() / 1000;
        this.busy.set(stage, { seconds: before.seconds + Math.min(seconds, until - before.until), until });
      },
    };
  }

  /** A stage's posts so far, on both lanes. */
  async totals(stage: StageName): Promise<Record<"posts" | "dropped" | "deadLetters" | "busySeconds", number>> {
    const series = (await this.records.get()).values.filter(({ labels }) => labels.stage === stage);
    const sum = (outcome?: string): number =>
      series.reduce(
        (total, { labels, value }) => total + ((outcome ?? labels.outcome) === labels.outcome ? value : 0),
        0,
      );
    const busySeconds = this.busy.get(stage)?.seconds ?? 0;
    return { posts: sum(), dropped: sum("dropped"), deadLetters: sum("dead_letter"), busySeconds };
  }

  /**
   * Adds the process's own metrics and every group's lag and members, and returns what renders them all. Each service
   * reports every group, so that a group's lag stays visible when all its members are dead.
   */
  exporter(transport: Transport): () => Promise<string> {
    // The event loop's delay is sampled on a timer, which at the default 10 ms is most of an idle service's work.
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 500 });
    const labels = ["group", "stage", "lane"] as const;
    const lag = this.gauge("consumer_lag", "Records not yet committed; on inner topics, batches", ...labels);
    const members = this.gauge("group_members", "Members of a consumer group", ...labels);
    const incidents = this.counter("kafka_incidents_total", "Faults that the Kafka client outlasted", "kind");
    const throttled = this.counter(
      "kafka_throttled_seconds_total",
      "Time for which a broker's quota paused the client",
    );
    let hops = pipelineHops(transport);
    return async () => {
      if (transport.health !== undefined) {
        for (const counter of [incidents, throttled]) counter.reset();
        for (const [kind, count] of Object.entries(transport.health.incidents)) incidents.inc({ kind }, count);
        throttled.inc(transport.health.throttledSeconds);
      }
      const listed = await withDeadline(hopsWithSinks(transport, hops), GROUP_QUERY_TIMEOUT_MS, "no answer").catch(
        () => hops,
      );
      // An export's group expires some days after its last run.
      for (const { group, stage, lane } of hops.filter((hop) => !listed.some(({ group }) => group === hop.group))) {
        for (const gauge of [lag, members]) gauge.remove({ group, stage, lane });
      }
      hops = listed;
      const queries = hops.map(async (hop) => {
        const series = { group: hop.group, stage: hop.stage, lane: hop.lane };
        const status = await withDeadline(transport.describeGroup(hop), GROUP_QUERY_TIMEOUT_MS, "no answer");
        lag.set(series, status.lag);
        members.set(series, status.members);
      });
      // While Kafka is away, the last known values stand.
      await Promise.allSettled(queries);
      return this.registry.metrics();
    };
  }
}

/** Passes label values through until it has seen `max` different ones, and calls the rest `other`. */
export function boundedLabel(max: number): (value: string) => string {
  const seen = new Set<string>();
  return (value) => {
    if (seen.has(value)) return value;
    if (seen.size === max || value.length > 64) return "other";
    seen.add(value);
    return value;
  };
}
