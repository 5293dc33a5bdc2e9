interface Sample {
  metricName: string;
  labels: { le?: number | string };
  value: number;
}

/** A Prometheus histogram with no labels, for what is observed once a post. prom-client's costs as much as scoring it. */
export class Distribution {
  readonly type = "histogram";
  readonly aggregator = "sum";
  /** One for each bucket, and one for what lies above them all. */
  private readonly counts: Float64Array;
  private readonly bounds: Float64Array;
  private sum = 0;

  constructor(
    readonly name: string,
    readonly help: string,
    buckets: number[],
  ) {
    this.bounds = Float64Array.of(...buckets, Infinity);
    this.counts = new Float64Array(this.bounds.length);
  }

  observe(value: number): void {
    let bucket = 0;
    while (value > this.bounds[bucket]) bucket++;
    this.counts[bucket]++;
    this.sum += value;
  }

  /** What a prom-client registry asks of a metric. */
  get(): { name: string; help: string; type: string; values: Sample[] } {
    const { name, help, type, sum } = this;
    let count = 0;
    const values = Array.from(this.bounds, (bound, bucket): Sample => {
      count += this.counts[bucket];
      return { metricName: `${name}_bucket`, labels: { le: bound === Infinity ? "+Inf" : bound }, value: count };
    });
    values.push({ metricName: `${name}_sum`, labels: {}, value: sum });
    values.push({ metricName: `${name}_count`, labels: {}, value: count });
    return { name, help, type, values };
  }
}
