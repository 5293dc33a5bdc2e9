import { withGroup } from "../../features/recipe";
import type { Round, SettingsWith } from "../kind";
import type { TrainOptions } from "../train-options";

export type LshSettings = SettingsWith<
  "bands" | "rows" | "cap" | "k" | "rank" | "labelPower" | "classWeights" | "keepTexts"
>;

/** From this many rows up, the index's size and speed matter more than the last tenth of a point. */
const HUGE = 400_000;
const LARGE = 60_000;

export function lshDefaults(rowCount: number): TrainOptions {
  const shared = {
    rows: 1,
    cap: 8,
    k: 200,
    rank: "collisions",
    labelPower: 1.5,
    classWeights: "balanced",
    keepTexts: false,
  } as const;
  // With k at `bands × cap`, a vote needs only the buckets' label counts, and takes a third of the time.
  if (rowCount >= HUGE) return { ...shared, bands: 32, k: 256, minCount: 2 };
  return rowCount >= LARGE ? { ...shared, bands: 64, minCount: 2 } : { ...shared, bands: 128, minCount: 1 };
}

export function lshChoices(rowCount: number): Round[] {
  // Another k needs no new index.
  const voters = [{ k: 50 }, { k: 1000 }];
  if (rowCount >= HUGE) return [voters];
  return [
    voters,
    ({ features }) => [{ features: withGroup(features, "lexicon") }, { features: ["words"] }],
    [{ labelPower: 2.5 }],
  ];
}
