import type { SettingsWith } from "../kind";
import type { TrainOptions } from "../train-options";

export type LinearSettings = SettingsWith<
  "penalty" | "l1Ratio" | "solver" | "iterations" | "tolerance" | "learningRate" | "labelPower" | "classWeights"
>;

export function linearDefaults(rowCount: number): TrainOptions {
  const shared = {
    l1Ratio: 0,
    tolerance: 1e-3,
    learningRate: 0.07,
    labelPower: 0.5,
    classWeights: "balanced",
  } as const;
  if (rowCount > 60_000)
    return { ...shared, ngrams: [2, 3], minCount: 2, solver: "adagrad", iterations: 2, penalty: 0 };
  return { ...shared, solver: "lbfgs", iterations: 300, penalty: 5 / Math.max(rowCount, 1) };
}
