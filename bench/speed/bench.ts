import type { ClusterSettings } from "../../lib/settings/cluster";

/** Repeated measurements of one thing. */
export interface Figure {
  unit: string;
  runs: number[];
}

export const KINDS = ["lsh", "linear"] as const;
export type Kind = (typeof KINDS)[number];

/** What every part of the benchmark is given. */
export interface Bench {
  repeats: number;
  /** How many posts go through the pipeline and the relay. */
  posts: number;
  /** Sentiment140's files. */
  train: string;
  test: string;
  signal: AbortSignal;
  /** A path in the folder of working files, which are kept between runs. */
  path(name: string): string;
  /** Adds one run to a figure. */
  record(name: string, value: number, unit: string): void;
  /** Starts a broker at the first call, so that nothing runs beside the parts that need none. */
  cluster(): Promise<Pick<ClusterSettings, "brokers" | "registry">>;
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function secondsSince(startedAt: number): number {
  return (performance.now() - startedAt) / 1000;
}
