import type { Evaluation } from "../evaluation/evaluation";
import { Tally } from "../evaluation/tally";
import { featuresAt, type Corpus } from "../features/corpus";
import type { Model } from "./model";

export function evaluateOnCorpus(model: Model, corpus: Corpus): Evaluation {
  const tally = new Tally(model.labels);
  for (let row = 0; row < corpus.rowCount; row++) {
    tally.add(corpus.labels[corpus.labelOf[row]], model.classify(featuresAt(corpus, row)));
  }
  return tally.report();
}
