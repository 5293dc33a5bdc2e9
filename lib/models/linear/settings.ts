import { withGroup } from "../../features/recipe";
import type { Round, Settings, SettingsWith } from "../kind";
import type { TrainOptions } from "../train-options";

export type LinearSettings = SettingsWith<
  "penalty" | "l1Ratio" | "solver" | "iterations" | "tolerance" | "learningRate" | "labelPower" | "classWeights"
>;

// Rows. From LARGE up, two passes of AdaGrad do as well as a converged solver; from HUGE up, each trial takes seconds.
const SMALL = 20_000;
const LARGE = 60_000;
const HUGE = 400_000;
/** A higher rate makes up for few rows. With this many, trying one would add a fifth to the time. */
const TOO_MANY_TO_TUNE = 1_000_000;

const CONVERGED = { solver: "lbfgs", iterations: 300 } as const;

// Penalties against the summed loss (1 / C in scikit-learn's terms), from which the search starts.
const L2_STRENGTH = 7;
const L1_STRENGTH = 0.25;

export function linearDefaults(rowCount: number, given: TrainOptions = {}): TrainOptions {
  const shared = { l1Ratio: 0, tolerance: 1e-3, learningRate: 0.07, classWeights: "balanced" } as const;
  const sized = {
    minCount: rowCount < 5000 ? 1 : 2,
    ngrams: [2, rowCount < LARGE ? 2 : 3],
    labelPower: rowCount < SMALL ? 1 : 0.5,
  } satisfies TrainOptions;
  const solver = given.solver ?? (rowCount < LARGE || given.l1Ratio ? "lbfgs" : "adagrad");
  if (solver === "adagrad") return { ...shared, ...sized, solver, iterations: 2, penalty: 0 };
  const strength = given.l1Ratio ? L1_STRENGTH / Math.max(given.l1Ratio, 0.05) : L2_STRENGTH;
  return { ...shared, ...sized, ...CONVERGED, penalty: rounded(strength / Math.max(rowCount, 1)) };
}

export function linearChoices(rowCount: number): Round[] {
  if (rowCount >= TOO_MANY_TO_TUNE) return [];
  if (rowCount >= HUGE) return [[{ learningRate: 0.14 }]];

  // Wins where a few words decide the label, as when a word list made it.
  const sparse: TrainOptions = {
    ...{ features: ["words"], minCount: 1, weighting: "tfidf", normalize: true, labelPower: 1 },
    ...{ ...CONVERGED, l1Ratio: 1, penalty: rounded(L1_STRENGTH / rowCount) },
  };

  // Spelling pays on small corpora, and in languages that the lexicon does not know.
  function spelling({ features, l1Ratio, penalty = 0 }: Settings): TrainOptions[] {
    const pays = rowCount < SMALL || (rowCount < LARGE && !features.includes("lexicon"));
    return pays && l1Ratio === 0 ? [{ features: withGroup(features, "chars"), penalty: rounded(4 * penalty) }] : [];
  }

  const rounds: Round[] = [({ features }) => [{ features: withGroup(features, "lexicon") }, sparse], spelling];
  return [...rounds, regularisation, regularisation, ({ labelPower }) => [{ labelPower: labelPower === 1 ? 0.5 : 1 }]];
}

/** A step each way. AdaGrad is held back by its rate, not by a penalty. */
function regularisation({ solver, penalty = 0, learningRate = 0, l1Ratio }: Settings): TrainOptions[] {
  if (solver === "adagrad")
    return [{ learningRate: learningRate / 2 }, { learningRate: Math.min(learningRate * 2, 1) }];
  const factor = l1Ratio === 0 ? 4 : 2;
  return [{ penalty: penalty / factor }, { penalty: Math.min(penalty * factor, 1e6) }];
}

/** To two digits, for those who read or retype it. */
function rounded(value: number): number {
  return Math.min(Number(value.toPrecision(2)), 1e6);
}
