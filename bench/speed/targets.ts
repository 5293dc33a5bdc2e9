/** A goal for a figure, or for its ratio to another from the same run. */
export interface Target {
  measure: string;
  figure: string;
  against?: string;
  /** Less is better where the aim is below the goal. */
  goal?: number;
  aim?: number;
}

const IDLE_SERVICES = ["clean", "featurize", "lsh-index", "classify", "monitor"];

// prettier-ignore
export const TARGETS: Target[] = [
  { measure: "Pipeline, `linear`, against Kafka Streams", figure: "linear pipeline throughput", against: "Kafka Streams throughput", goal: 1.1, aim: 1.5 },
  { measure: "Pipeline, `lsh`, against Kafka Streams", figure: "lsh pipeline throughput", against: "Kafka Streams throughput", goal: 0.85, aim: 1.1 },
  { measure: "Pipeline, `compact`, against Kafka Streams", figure: "compact pipeline throughput", against: "Kafka Streams throughput", goal: 0.75, aim: 1.1 },
  { measure: "`linear`, one thread, against fastText", figure: "linear one thread", against: "fastText one thread", goal: 1, aim: 2 },
  { measure: "`linear`'s accuracy, against fastText's", figure: "linear accuracy", against: "fastText accuracy", goal: 1 },
  { measure: "`lsh`, one thread, against fastText", figure: "lsh one thread", against: "fastText one thread", goal: 0.6, aim: 1 },
  { measure: "`lsh`, one thread, against datasketch", figure: "lsh one thread", against: "datasketch one thread", goal: 20 },
  { measure: "Training `linear`, against fastText", figure: "linear training", against: "fastText training", goal: 1, aim: 0.5 },
  { measure: "Training `lsh`, against fastText", figure: "lsh training", against: "fastText training", goal: 1, aim: 0.5 },
  { measure: "p99 latency at 1,000 posts/s, against kafkajs", figure: "pipeline p99", against: "relay p99", goal: 2, aim: 1 },
  { measure: "The same during a training replay, against before it", figure: "during a replay p99", against: "before a replay p99", goal: 4, aim: 2 },
  { measure: "Exactly once, against at least once", figure: "exactly once throughput", against: "at least once throughput", goal: 0.8 },
  { measure: "The same, p99 latency at 1,000 posts/s", figure: "exactly once p99", against: "at least once p99" },
  { measure: "Two classifiers against one, with a model made slow on purpose", figure: "two members", against: "one member", goal: 1.7, aim: 1.9 },
  { measure: "A classifier's memory beyond its model", figure: "classifier memory beyond its model, at first", goal: 200, aim: 100 },
  { measure: "The same, after ten swaps", figure: "classifier memory beyond its model, after ten swaps", goal: 200, aim: 100 },
  { measure: "The builder's peak memory", figure: "builder peak memory", goal: 2000, aim: 1000 },
  { measure: "Peak memory of training `lsh` on 16 million posts", figure: "lsh 10x training memory", goal: 4000, aim: 2000 },
  { measure: "The same, `linear`", figure: "linear 10x training memory", goal: 4000, aim: 2000 },
  ...IDLE_SERVICES.map((service) => ({ measure: `Idle \`${service}\``, figure: `idle ${service}`, goal: 2, aim: 0.5 })),
];
