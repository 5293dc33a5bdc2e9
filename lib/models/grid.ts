import { InputError } from "../errors";
import type { ModelKindName } from "./model";
import { OPTION_NAMES, parseTrainOptions, TRAIN_OPTIONS, type OptionName, type TrainOptions } from "./train-options";

/** The values to try for each of some training options. Every combination is a candidate. */
export type Grid = { [Name in OptionName]?: NonNullable<TrainOptions[Name]>[] };

const MAX_CANDIDATES = 1000;
/** These say how to train, not what: a grid cannot compare them. */
const FIXED: OptionName[] = ["kind", "preset", "tune", "calibrate", "keepTexts"];

/** What is searched when no grid is spelled out. */
export const DEFAULT_GRIDS: Partial<Record<ModelKindName, Grid>> = {
  lsh: { cap: [4, 8, 16], k: [50, 100, 200] },
  knn: { k: [5, 15, 50, 100, 150, 200] },
  linear: { penalty: [1e-6, 1e-5, 1e-4, 1e-3], l1Ratio: [0, 1] },
  bayes: { bayesType: ["multinomial", "complement"], smoothing: [0.1, 0.5, 1, 2] },
  forest: { depth: [50, 2000], minLeaf: [1, 3] },
  boosted: { depth: [10, 200], learningRate: [0.1, 0.3] },
};

/** Reads `smoothing=0.5,1 bayes-type=multinomial,complement`. A list's own items are joined by `+`. */
export function parseGrid(text: string): Grid {
  const grid = new Map<OptionName, unknown[]>();
  const tidied = text.replace(/\s*([=,+])\s*/g, "$1");
  for (const part of tidied.split(/[\s;]+/).filter((word) => word !== "")) {
    const [, written, values] = /^([^=]+)=(.+)$/.exec(part) ?? [];
    if (written === undefined)
      throw new InputError(`The grid has ${JSON.stringify(part)} where it needs option=value,value.`);
    const name = OPTION_NAMES.find((option) => option.toLowerCase() === written.replaceAll("-", "").toLowerCase());
    if (name === undefined)
      throw new InputError(`The grid names ${JSON.stringify(written)}, which is no model option.`);
    const { type } = TRAIN_OPTIONS[name];
    const parsed = values.split(",").map((item) => {
      if (type.accepts(type.fromText(item))) return type.fromText(item);
      throw new InputError(
        `The grid gives ${written} the value ${JSON.stringify(item)}, but it must be ${type.expected}.`,
      );
    });
    grid.set(name, [...(grid.get(name) ?? []), ...parsed]);
  }
  return Object.fromEntries(grid);
}

/** Every combination, in the order of `TRAIN_OPTIONS`, so that those that share a recipe are neighbours. */
export function candidatesOf(grid: Grid, kind: ModelKindName): TrainOptions[] {
  const names = (Object.keys(grid) as OptionName[]).sort((a, b) => OPTION_NAMES.indexOf(a) - OPTION_NAMES.indexOf(b));
  let candidates: TrainOptions[] = [{}];
  for (const name of names) {
    const values: unknown[] = [...new Set<unknown>(grid[name])];
    if (values.length === 0) throw new InputError(`The grid gives no value for "${name}".`);
    if (candidates.length * values.length > MAX_CANDIDATES) {
      throw new InputError(`The grid has more than ${MAX_CANDIDATES} combinations. Search fewer options at a time.`);
    }
    candidates = candidates.flatMap((others) => values.map((value) => parseTrainOptions({ ...others, [name]: value })));
    if (FIXED.includes(name)) throw new InputError(`A grid cannot vary "${name}". Train once for each value instead.`);
    if (TRAIN_OPTIONS[name].kinds?.includes(kind) === false) {
      throw new InputError(`The grid varies "${name}", which ${kind} models do not have.`);
    }
  }
  return candidates;
}
