import { setImmediate as nextTurn } from "node:timers/promises";
import { SectionReader, type Sections } from "../arrays/sections";
import { featuresAt, type Corpus } from "../features/corpus";
import { recipeKey } from "../features/recipe";
import { vectorizeCorpus, type Vectorized } from "../features/vectorizer";
import { NEUTRAL } from "../post";
import type { HeldOutScores } from "./calibration";
import type { ModelKind, Settings } from "./kind";
import { bestOf, scoreShares } from "./shares";
import type { Split } from "./split";

/** How a model did on rows that it was not trained on. A row with no match is answered neutral. */
export interface Validation {
  count: number;
  accuracy: number;
  macroRecall: number;
}

export interface Trial extends Validation {
  settings: Settings;
  /** Of the rows with a match. */
  scores: HeldOutScores;
  /** Rows with no match, for which neutral is wrong. */
  missed: number;
  /** The model of the last split. */
  sections: Sections;
}

export type Fit = (settings: Settings, onProgress: (fraction: number) => void) => Promise<Sections>;

/** Fits one corpus again and again, but vectorizes only for a new recipe, and never fits for a new k alone. */
export function fitterOf(kind: ModelKind, corpus: Corpus): Fit {
  let last: { key: string; vectorized: Vectorized } | undefined;
  let fitted: { key: string; sections: Sections } | undefined;
  return async (settings, onProgress) => {
    function vectorize(): Vectorized {
      const key = recipeKey(settings);
      if (last?.key !== key) last = { key, vectorized: vectorizeCorpus(corpus, settings) };
      return last.vectorized;
    }
    // Lets signals and timers through between fits.
    await nextTurn();
    const key = JSON.stringify({ ...settings, k: undefined });
    if (fitted?.key !== key) fitted = { key, sections: await kind.fit({ corpus, settings, vectorize, onProgress }) };
    return fitted.sections;
  };
}

export type Validate = (settings: Settings, onProgress: (fraction: number) => void) => Promise<Trial>;

/** Tries settings on each split, and pools the held-out rows. */
export function validatorOf(kind: ModelKind, splits: Split[]): Validate {
  const fitters = splits.map(({ training }) => fitterOf(kind, training));
  const { labels } = splits[0].training;
  return async (settings, onProgress) => {
    const scores: HeldOutScores = { classCount: labels.length, shares: [], truths: [] };
    const classes = labels.map(() => ({ count: 0, right: 0 }));
    const shares = new Float64Array(labels.length);
    let sections: Sections = {};
    let missed = 0;
    for (const [index, { heldOut }] of splits.entries()) {
      sections = await fitters[index](settings, (fraction) => onProgress((index + fraction) / splits.length));
      const scorer = kind.open({ labels, settings, sections: new SectionReader(sections) });
      heldOut.labelOf.forEach((truth, row) => {
        classes[truth].count++;
        if (!scoreShares(scorer, featuresAt(heldOut, row), shares)) {
          if (labels[truth] === NEUTRAL) classes[truth].right++;
          else missed++;
          return;
        }
        if (bestOf(shares) === truth) classes[truth].right++;
        scores.shares.push(...shares);
        scores.truths.push(truth);
      });
    }
    return { settings, scores, missed, sections, ...summarise(classes.filter(({ count }) => count > 0)) };
  };
}

function summarise(classes: { count: number; right: number }[]): Validation {
  const count = classes.reduce((sum, tally) => sum + tally.count, 0);
  return {
    count,
    accuracy: classes.reduce((sum, { right }) => sum + right, 0) / Math.max(count, 1),
    macroRecall: classes.reduce((sum, tally) => sum + tally.right / tally.count / classes.length, 0),
  };
}
