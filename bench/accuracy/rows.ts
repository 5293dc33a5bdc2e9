import type { TrainOptions } from "../../lib/models/train-options";

export interface DataSet {
  name: string;
  /** Paths under UNDERTONE_DATA. With no test file, a fifth of the texts is held out, by their CRC-32. */
  train: string;
  test?: string;
  measure: "accuracy" | "macroRecall";
}

export interface Row {
  data: DataSet;
  /** Left out for the bundled starter model. */
  options?: TrainOptions;
  /** The figure to reach, and the best that a peer reached on the same split, in percent. */
  target?: number;
  peer?: number;
}

/** Labelled by the authors of Sentiment140, and the only part of it with neutral posts. */
export const MANUAL_TWEETS = "sentiment140/testdata.manual.2009.06.14.csv";

const measure = "accuracy";
export const SENTIMENT140: DataSet = {
  name: "sentiment140",
  train: "sentiment140/train.csv.gz",
  test: "sentiment140/test.csv",
  measure,
};
export const SEMEVAL: DataSet = {
  name: "semeval",
  train: "semeval/train.tsv",
  test: "semeval/test.tsv",
  measure: "macroRecall",
};
const PERU: DataSet = { name: "peru-2018", train: "peru-2018/PeruARusia2018.csv", measure };
const TWITTER: DataSet = { name: "india-2019 twitter", train: "india-2019/Twitter_Data_small.csv", measure };
const REDDIT: DataSet = { name: "india-2019 reddit", train: "india-2019/Reddit_Data.csv", measure };

export const ROWS: Row[] = [
  { data: SENTIMENT140, options: { kind: "linear" }, target: 83.3, peer: 83.45 },
  { data: SENTIMENT140, options: { kind: "lsh" }, target: 81.3, peer: 76.3 },
  { data: SENTIMENT140, options: { kind: "lsh", preset: "accurate" }, target: 81.8, peer: 76.3 },
  { data: SENTIMENT140, options: { kind: "bayes" }, target: 81, peer: 81.8 },
  { data: SENTIMENT140, options: { kind: "boosted" }, target: 74, peer: 71 },
  { data: SENTIMENT140, options: { kind: "forest" }, target: 72 },
  { data: SENTIMENT140, options: { kind: "knn" } },
  { data: SENTIMENT140, options: { kind: "lexicon" } },
  { data: SEMEVAL, options: { kind: "linear" }, target: 63, peer: 63 },
  { data: SEMEVAL, target: 63, peer: 63 },
  { data: PERU, options: { kind: "linear" }, target: 86.5, peer: 87.8 },
  { data: PERU, options: { kind: "encoder" }, target: 86.5, peer: 87.8 },
  { data: TWITTER, options: { kind: "linear" }, target: 87, peer: 88.1 },
  { data: REDDIT, options: { kind: "linear" }, target: 93.5, peer: 94.7 },
];

export function modelName({ options }: Row): string {
  return options === undefined ? "starter" : [options.kind, options.preset].join(" ").trim();
}
