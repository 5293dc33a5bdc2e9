import type { SettingsWith } from "../kind";
import type { TrainOptions } from "../train-options";

export type LshSettings = SettingsWith<
  "bands" | "rows" | "cap" | "k" | "rank" | "labelPower" | "classWeights" | "keepTexts"
>;

export function lshDefaults(rowCount: number): TrainOptions {
  const common = {
    rows: 1,
    k: 200,
    rank: "collisions",
    labelPower: 1.5,
    classWeights: "none",
    keepTexts: false,
  } as const;
  if (rowCount > 200_000) return { ...common, bands: 32, cap: 8, minCount: 2 };
  return { ...common, bands: 128, cap: 8, minCount: 1 };
}
