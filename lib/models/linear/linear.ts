import type { Sections } from "../../arrays/sections";
import { InputError } from "../../errors";
import { labelCounts } from "../../features/corpus";
import { matrixRows, rowsOf, type Rows } from "../../features/rows";
import { Vectorizer } from "../../features/vectorizer";
import type { FitInput, ModelKind, Scorer, StoredModel } from "../kind";
import { classWeightsOf, labelLeans } from "../label-lean";
import { softmax } from "../shares";
import { solveInPasses } from "./adagrad";
import { solveToConvergence } from "./converged";
import { outputsFor } from "./problem";
import { linearChoices, linearDefaults, type LinearSettings } from "./settings";

const WEIGHTS = "linear.weights";
const SMOOTHING = 1;
/** A feature with no lean of its own may still correct others. */
const LEAST_LEAN = 0.25;
/** About 3 GB for each solver. */
const MAX_WEIGHTS = { lbfgs: 25e6, adagrad: 150e6 };

/** Logistic regression, binary or multinomial. Features that lean towards a label are penalised less. */
export const linear: ModelKind = { defaults: linearDefaults, choices: linearChoices, fit, open };

function fit({ corpus, settings, vectorize, onProgress }: FitInput): Sections {
  const { penalty, l1Ratio, labelPower, classWeights, solver, iterations, tolerance, learningRate, seed } =
    settings as LinearSettings;
  const rows = solver === "lbfgs" ? matrixRows(vectorize()) : rowsOf(corpus, settings, vectorize);
  if (rows.columnCount * outputsFor(corpus.labels.length) > MAX_WEIGHTS[solver]) {
    throw new InputError(
      `${rows.columnCount} features and ${corpus.labels.length} classes are more than ${solver} can hold in memory. ` +
        "Set --vocabulary-size or --min-count, or use --kind lsh.",
    );
  }
  const scales = labelLeans(rows, corpus, SMOOTHING).map((lean) => (lean + LEAST_LEAN) ** labelPower);
  if (settings.standardize) divideByDeviations(scales, rows);
  const problem = {
    labelOf: corpus.labelOf,
    classWeights: classWeightsOf(labelCounts(corpus), classWeights),
    scales,
    l1: penalty * l1Ratio,
    l2: penalty * (1 - l1Ratio),
  };
  const onIteration = (done: number): void => onProgress(done / iterations);
  const weights =
    solver === "lbfgs"
      ? solveToConvergence({ ...problem, matrix: vectorize().matrix }, { iterations, tolerance, onIteration })
      : solveInPasses({ ...problem, rows }, { iterations, learningRate, seed, onIteration });
  return { ...rows.sections, [WEIGHTS]: weights };
}

/** A column that never varies keeps its scale. */
function divideByDeviations(scales: Float32Array, { rowCount, read }: Rows): void {
  const sums = new Float64Array(scales.length);
  const squares = new Float64Array(scales.length);
  for (let row = 0; row < rowCount; row++) {
    const { columns, values, start, end } = read(row);
    for (let at = start; at < end; at++) {
      const value = values === null ? 1 : values[at];
      sums[columns[at]] += value;
      squares[columns[at]] += value * value;
    }
  }
  for (let column = 0; column < scales.length; column++) {
    const variance = (squares[column] - sums[column] ** 2 / rowCount) / (rowCount - 1);
    if (variance > 1e-12) scales[column] /= Math.sqrt(variance);
  }
}

function open({ labels, settings, sections }: StoredModel): Scorer {
  const vectorizer = new Vectorizer(settings, sections);
  const outputs = outputsFor(labels.length);
  const intercepts = vectorizer.columnCount * outputs;
  const weights = sections.get(WEIGHTS, "f32", intercepts + outputs);
  const dotProduct = outputs === 1 ? vectorizer.dotProduct(weights) : undefined;
  if (dotProduct !== undefined) {
    return {
      score(features, scores) {
        scores[1] = 1 / (1 + Math.exp(-weights[intercepts] - dotProduct(features)));
        scores[0] = 1 - scores[1];
        return !Number.isNaN(scores[1]);
      },
    };
  }
  return {
    score(features, scores) {
      const { size, columns, values } = vectorizer.vectorize(features);
      for (let output = 0; output < outputs; output++) {
        let margin = weights[intercepts + output];
        for (let at = 0; at < size; at++) margin += weights[columns[at] * outputs + output] * values[at];
        // With one output, the first class keeps a margin of 0.
        scores[scores.length - outputs + output] = margin;
      }
      softmax(scores);
      return size > 0;
    },
  };
}
