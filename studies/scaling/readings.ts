/** One sample of one series, from one process. */
export interface Reading {
  name: string;
  labels: Record<string, string>;
  /** The process's host and port. */
  instance: string;
  seconds: number;
  value: number;
}

/** How fast a counter rose, per second. */
export type Rate = Omit<Reading, "seconds">;

/** Gives the samples of the next `seconds`, oldest first. */
export type MetricsReader = (urls: string[], seconds: number) => Promise<Reading[]>;

export const RECORDS = "undertone_records_total";
const LATENCY = "undertone_latency_seconds_bucket";
export const CPU = "process_cpu_seconds_total";
export const METRIC_NAMES = [RECORDS, LATENCY, CPU];

/** Reads those metrics from Prometheus's text format. None of their labels holds a quotation mark. */
export function parseMetrics(text: string, instance: string, seconds: number): Reading[] {
  const samples = text.matchAll(new RegExp(`^(${METRIC_NAMES.join("|")})\\{(.*)\\} (\\S+)$`, "gm"));
  return Array.from(samples, ([, name, pairs, value]) => {
    const labels = Object.fromEntries(Array.from(pairs.matchAll(/(\w+)="([^"]*)"/g), ([, key, text]) => [key, text]));
    return { name, labels, instance, seconds, value: Number(value) };
  });
}

/** From each series' first sample to its last. A series with one sample has no rate. */
export function ratesOf(readings: Reading[]): Rate[] {
  const spans = new Map<string, [Reading, Reading]>();
  for (const reading of readings) {
    const key = JSON.stringify([reading.name, reading.instance, reading.labels]);
    spans.set(key, [spans.get(key)?.[0] ?? reading, reading]);
  }
  return [...spans.values()].flatMap(([first, { seconds, value, ...series }]) =>
    seconds > first.seconds ? { ...series, value: (value - first.value) / (seconds - first.seconds) } : [],
  );
}

export function sumOf(rates: Rate[], name: string, labels: Record<string, string>): number {
  const matches = (rate: Rate): boolean => Object.entries(labels).every(([key, value]) => rate.labels[key] === value);
  return rates.reduce((sum, rate) => sum + (rate.name === name && matches(rate) ? rate.value : 0), 0);
}

/** In seconds, interpolated within its bucket as PromQL's `histogram_quantile` does. Null if nothing was observed. */
export function latencyQuantile(rates: Rate[], quantile: number): number | null {
  const edges = [...new Set(rates.flatMap(({ name, labels }) => (name === LATENCY ? labels.le : [])))];
  const buckets = edges
    .map((le) => ({ edge: le === "+Inf" ? Infinity : Number(le), below: sumOf(rates, LATENCY, { le }) }))
    .sort((a, b) => a.edge - b.edge);
  const rank = quantile * (buckets.at(-1)?.below ?? 0);
  if (rank === 0) return null;
  const at = buckets.findIndex(({ below }) => below >= rank);
  const [lower, upper] = [buckets[at - 1] ?? { edge: 0, below: 0 }, buckets[at]];
  if (upper.edge === Infinity) return lower.edge;
  return lower.edge + ((upper.edge - lower.edge) * (rank - lower.below)) / (upper.below - lower.below);
}
