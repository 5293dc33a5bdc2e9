import type { Evaluation } from "../evaluation/evaluation";
import { Tally } from "../evaluation/tally";
import { featuresAt, textAt, type Corpus } from "../features/corpus";
import { inputWith } from "./input";
import type { Model } from "./model";

export function evaluateOnCorpus(model: Model, corpus: Corpus): Evaluation {
  const tally = new Tally(model.labels);
  for (let row = 0; row < corpus.rowCount; row++) {
    const post = inputWith({ text: textAt(corpus, row) }, featuresAt(corpus, row));
    tally.add(corpus.labels[corpus.labelOf[row]], model.classify(post));
  }
  return tally.report();
}
