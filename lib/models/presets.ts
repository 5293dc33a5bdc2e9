import { InputError } from "../errors";
import { PUBLISHED, SPARK_MINHASH } from "./published";
import type { TrainOptions } from "./train-options";

const PRESETS: Record<string, TrainOptions> = {
  accurate: { kind: "lsh", ngrams: [2, 3], bands: 128, cap: 4 },
  spark: SPARK_MINHASH,
  ...Object.fromEntries(Object.entries(PUBLISHED).map(([name, { options }]) => [name, options])),
};

/** The options of the named preset, if any, under those given beside it. */
export function withPreset({ preset, ...given }: TrainOptions): TrainOptions {
  if (preset === undefined) return given;
  if (!Object.hasOwn(PRESETS, preset)) {
    throw new InputError(`There is no preset "${preset}". Choose one of: ${Object.keys(PRESETS).join(", ")}.`);
  }
  const kind = given.kind ?? PRESETS[preset].kind;
  return { ...PRESETS[preset], ...(kind && PUBLISHED[preset]?.byKind?.[kind]), ...given };
}
