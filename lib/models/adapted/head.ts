import { SectionReader, type Sections } from "../../arrays/sections";
import type { Verdict } from "../../evaluation/verdict";
import type { SparseVector } from "../../features/sparse";
import { UNCALIBRATED } from "../calibration";
import { verdictOf } from "../classifier";
import { minimise } from "../linear/lbfgs";
import type { ClassifyOptions, Reading } from "../model";
import { scaleShares, softmax } from "../shares";
import { fitInputs, HeadInputs } from "./inputs";

/** For each input, a weight for each label. Last comes the scale of the base's log-odds, less 1. */
const WEIGHTS = "adapted.weights";
/** Against the summed log loss, so that they fade as labels come in. */
const PENALTIES = { weights: 0.25, scale: 2 };
/** Fewer labels than this mislead a good model more often than they help it, so the penalties rise. */
const FEW_LABELS = 70;
/** The solver takes about 100 bytes for each. */
const MAX_WEIGHTS = 600_000;
const STOPPING = { iterations: 150, tolerance: 1e-4 };

export interface HeadLabels {
  labels: readonly string[];
  baseLabels: readonly string[];
}

/** What the base says of a post, and the post's true label. */
export interface Example {
  reading: Reading;
  label: string;
}

export type Head = (reading: Reading, options?: ClassifyOptions) => Verdict;

/**
 * A logistic regression that is added to the base's scaled log-odds. With all its weights at zero it answers as the base
 * does, and that is where the penalties pull it.
 */
export function fitHead(examples: readonly Example[], { labels, baseLabels }: HeadLabels): Sections {
  const sections = fitInputs(
    examples.map(({ reading }) => reading),
    Math.floor(MAX_WEIGHTS / labels.length),
  );
  const inputs = new HeadInputs(new SectionReader(sections), labels, baseLabels);
  const rows = examples.map(({ reading, label }) => {
    const { size, columns, values } = inputs.rowOf(reading);
    const prior = new Float64Array(labels.length);
    inputs.writePrior(reading, prior);
    const row = { size, columns: columns.slice(0, size), values: values.slice(0, size) };
    return { row, prior, truth: labels.indexOf(label) };
  });
  const scaleAt = inputs.columnCount * labels.length;
  const caution = 1 + (FEW_LABELS / Math.max(rows.length, 1)) ** 2;
  const errors = new Float64Array(labels.length);

  function lossAt(weights: Float64Array, gradient: Float64Array): number {
    let loss = 0;
    for (let at = 0; at <= scaleAt; at++) {
      const penalty = caution * (at === scaleAt ? PENALTIES.scale : PENALTIES.weights);
      loss += penalty * weights[at] ** 2;
      gradient[at] = 2 * penalty * weights[at];
    }
    for (const { row, prior, truth } of rows) {
      errors.set(prior);
      toChances(errors, row, weights);
      loss -= Math.log(errors[truth] + Number.MIN_VALUE);
      errors[truth] -= 1;
      for (let label = 0; label < errors.length; label++) {
        const error = errors[label];
        gradient[scaleAt] += error * prior[label];
        for (let at = 0; at < row.size; at++)
          gradient[row.columns[at] * errors.length + label] += error * row.values[at];
      }
    }
    return loss;
  }

  return { ...sections, [WEIGHTS]: Float32Array.from(minimise(lossAt, scaleAt + 1, null, STOPPING)) };
}

export function openHead(sections: SectionReader, { labels, baseLabels }: HeadLabels): Head {
  const inputs = new HeadInputs(sections, labels, baseLabels);
  const weights = Float64Array.from(sections.get(WEIGHTS, "f32", inputs.columnCount * labels.length + 1));
  const chances = new Float64Array(labels.length);
  const header = { labels, calibration: UNCALIBRATED };
  return (reading, options) => {
    inputs.writePrior(reading, chances);
    toChances(chances, inputs.rowOf(reading), weights);
    return verdictOf(header, chances, scaleShares(chances, reading.verdict.matched || inputs.hasKnownTerm), options);
  };
}

/** Turns the base's log-odds, in place, into the head's chances. */
function toChances(logits: Float64Array, { size, columns, values }: SparseVector, weights: Float64Array): void {
  const scale = 1 + weights[weights.length - 1];
  for (let label = 0; label < logits.length; label++) {
    let logit = scale * logits[label];
    for (let at = 0; at < size; at++) logit += weights[columns[at] * logits.length + label] * values[at];
    logits[label] = logit;
  }
  softmax(logits);
}
