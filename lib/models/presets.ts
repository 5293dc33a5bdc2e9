import { InputError } from "../errors";
import type { TrainOptions } from "./train-options";

export const PRESETS: Record<string, TrainOptions> = {
  accurate: { kind: "lsh", bands: 64, cap: 4 },
  // Spark's MinHashLSH with approxNearestNeighbors, and a plain majority.
  spark: {
    kind: "lsh",
    labelPower: 0,
    bands: 128,
    rows: 1,
    cap: 0,
    rank: "jaccard",
    k: 50,
    minCount: 1,
    classWeights: "none",
    tune: false,
  },
};

/** The options of the named preset, if any, under those given beside it. */
export function withPreset({ preset, ...given }: TrainOptions): TrainOptions {
  if (preset === undefined) return given;
  if (!Object.hasOwn(PRESETS, preset)) {
    throw new InputError(`There is no preset "${preset}". Choose one of: ${Object.keys(PRESETS).join(", ")}.`);
  }
  return { ...PRESETS[preset], ...given };
}
