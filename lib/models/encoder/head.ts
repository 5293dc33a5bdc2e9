import { damaged, type SectionReader, type Sections } from "../../arrays/sections";
import { featuresAt, labelCounts, type Corpus } from "../../features/corpus";
import type { SparseMatrix } from "../../features/sparse";
import { classWeightsOf } from "../label-lean";
import { solveToConvergence } from "../linear/converged";
import { outputsFor } from "../linear/problem";

/** For each dimension, one weight (two classes) or one per class; then the intercepts. */
export const HEAD = "encoder.head";
const STOPPING = { iterations: 100, tolerance: 1e-4, onIteration: () => undefined };

/** Logistic regression on the corpus's vectors. They are standardised for the solver, and the weights then undo that. */
export function fitHead(corpus: Corpus, penalty: number, classWeights: "none" | "balanced"): Sections {
  const vectors = Array.from(corpus.labelOf, (_, row) => featuresAt(corpus, row).vector);
  if (!vectors.every((vector) => vector !== undefined)) throw new Error("the corpus has not been embedded");
  const { means, deviations } = momentsOf(vectors);
  const weights = solveToConvergence(
    {
      matrix: standardised(vectors, means, deviations),
      labelOf: corpus.labelOf,
      classWeights: classWeightsOf(labelCounts(corpus), classWeights),
      scales: new Float32Array(means.length).fill(1),
      l1: 0,
      l2: penalty,
    },
    STOPPING,
  );
  const outputs = outputsFor(corpus.labels.length);
  const intercepts = means.length * outputs;
  for (let at = 0; at < intercepts; at++) {
    const dimension = Math.floor(at / outputs);
    weights[at] /= deviations[dimension];
    weights[intercepts + (at % outputs)] -= weights[at] * means[dimension];
  }
  return { [HEAD]: weights };
}

/** Gives a function that writes a vector's logits, and answers false for a vector of another length. */
export function openHead(
  sections: SectionReader,
  labelCount: number,
): (vector: Float32Array, logits: Float64Array) => boolean {
  const weights = sections.get(HEAD, "f32");
  const outputs = outputsFor(labelCount);
  if (weights.length % outputs !== 0) throw damaged("its head does not fit its labels");
  const intercepts = weights.length - outputs;
  return (vector, logits) => {
    if (vector.length * outputs !== intercepts) return false;
    for (let output = 0; output < outputs; output++) {
      let logit = weights[intercepts + output];
      for (let at = 0; at < vector.length; at++) logit += weights[at * outputs + output] * vector[at];
      // With one output, the first class keeps a logit of 0.
      logits[labelCount - outputs + output] = logit;
    }
    return true;
  };
}

function momentsOf(vectors: Float32Array[]): { means: number[]; deviations: number[] } {
  const meanOf = (valueOf: (vector: Float32Array) => number): number =>
    vectors.reduce((sum, vector) => sum + valueOf(vector), 0) / vectors.length;
  const means = Array.from(vectors[0], (_, at) => meanOf((vector) => vector[at]));
  const deviations = means.map((mean, at) => Math.sqrt(meanOf((vector) => (vector[at] - mean) ** 2)) || 1);
  return { means, deviations };
}

function standardised(vectors: Float32Array[], means: number[], deviations: number[]): SparseMatrix {
  const rowCount = vectors.length;
  const columnCount = means.length;
  const columns = new Int32Array(rowCount * columnCount).map((_, at) => at % columnCount);
  const values = new Float32Array(columns.length);
  for (const [row, vector] of vectors.entries()) {
    for (let at = 0; at < columnCount; at++) values[row * columnCount + at] = (vector[at] - means[at]) / deviations[at];
  }
  const rowStart = new Int32Array(rowCount + 1).map((_, row) => row * columnCount);
  return { rowCount, columnCount, rowStart, columns, values };
}
