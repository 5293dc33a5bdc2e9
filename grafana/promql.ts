/** A metric in the chosen Prometheus job: one job is one pipeline. */
export function series(metric: string, ...matchers: string[]): string {
  return `${metric}{${['job="$job"', ...matchers].join(", ")}}`;
}

export function rate(selector: string): string {
  return `rate(${selector}[$__rate_interval])`;
}

export function sum(expression: string, by?: string): string {
  return by === undefined ? `sum(${expression})` : `sum by (${by}) (${expression})`;
}

/** Every service reports every consumer group, so that a dead group is still seen. Summing would count it many times. */
export function perGroup(selector: string): string {
  return `max by (stage, lane) (${selector})`;
}

/** A gap, not NaN, while the denominator is zero. */
export function ratio(numerator: string, denominator: string, matching?: string): string {
  return `${numerator} / ${matching === undefined ? "" : `on (${matching}) group_left () `}(${denominator} > 0)`;
}

/** A gap, not NaN, while nothing is observed. */
export function quantile(fraction: number, buckets: string, by?: string): string {
  return `histogram_quantile(${fraction}, ${sum(rate(buckets), by === undefined ? "le" : `${by}, le`)}) >= 0`;
}

export function orZero(expression: string): string {
  return `${expression} or vector(0)`;
}
