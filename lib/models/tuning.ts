import { InputError } from "../errors";
import type { Corpus } from "../features/corpus";
import { calibrate, fitCalibration, type Calibration } from "./calibration";
import type { Round, Settings } from "./kind";
import { foldsOf, holdOut, type Split } from "./split";
import type { TrainOptions } from "./train-options";
import type { Trial, Validate } from "./validation";

/** Enough rows to tell accuracies apart to within a point, and to calibrate. */
const SLICE_ROWS = 16_000;

export interface Tuned extends Trial {
  calibration: Calibration;
  /** How many settings were tried. */
  tried: number;
}

/** A slice of a small corpus would hold too few rows to choose by, so there each row is held out in turn. */
export function validationSplits(corpus: Corpus, seed: number): Split[] {
  const { rowCount } = corpus;
  // Not the user's seed itself, with which a hold-out or folds may have been drawn from these rows.
  const ownSeed = ~seed;
  const splits =
    rowCount < 12_000
      ? foldsOf(corpus, rowCount < 2000 ? 5 : 3, ownSeed)
      : [holdOut(corpus, Math.min(0.2, SLICE_ROWS / rowCount), ownSeed)];
  return splits.filter(({ training, heldOut }) => training.rowCount > 0 && heldOut.rowCount > 0);
}

export interface Search {
  /** The full settings for the changes made so far. */
  settle(changes: TrainOptions): Settings;
  rounds: Round[];
  validate: Validate;
  onProgress(fraction: number): void;
}

/** Tries the defaults, then each round of changes on top of the best settings so far. */
export async function tune({ settle, rounds, validate, onProgress }: Search): Promise<Tuned> {
  const seen = new Set<string>();
  async function attempt(changes: TrainOptions, from: number, span: number) {
    const settings = settle(changes);
    seen.add(JSON.stringify(settings));
    const trial = await validate(settings, (fraction) => onProgress((from + fraction * span) / (rounds.length + 1)));
    const calibration = fitCalibration(trial.scores);
    return { changes, trial, calibration, loss: lossOf(trial, calibration) };
  }

  let best = await attempt({}, 0, 1);
  for (const [index, round] of rounds.entries()) {
    const { changes: base, trial } = best;
    const candidates = typeof round === "function" ? round(trial.settings) : round;
    for (const [place, candidate] of candidates.entries()) {
      const changes = { ...base, ...candidate };
      if (seen.has(JSON.stringify(settle(changes)))) continue;
      const result = await attempt(changes, index + 1 + place / candidates.length, 1 / candidates.length).catch(
        passOver,
      );
      if (result !== undefined && result.loss < best.loss) best = result;
    }
  }
  return { ...best.trial, calibration: best.calibration, tried: seen.size };
}

/** A change that the tuner made up may not suit this corpus, which is no fault of the user's. */
function passOver(error: unknown): undefined {
  if (!(error instanceof InputError)) throw error;
}

/**
 * The Brier score of the calibrated answers, which ranks settings with less noise than accuracy does. Half of the say
 * is shared by the rows and half by the classes, so that ignoring a rare class does not pay.
 */
function lossOf({ scores: { classCount, shares, truths }, count, missed }: Trial, calibration: Calibration): number {
  const classes = Array.from({ length: classCount }, () => ({ rows: 0, sum: 0 }));
  const chances = new Float64Array(classCount);
  for (const [row, truth] of truths.entries()) {
    for (let label = 0; label < classCount; label++) chances[label] = shares[row * classCount + label];
    calibrate(chances, calibration);
    classes[truth].rows++;
    for (let label = 0; label < classCount; label++)
      classes[truth].sum += (chances[label] - Number(label === truth)) ** 2;
  }
  const present = classes.filter(({ rows }) => rows > 0);
  const matched =
    present.reduce((loss, { rows, sum }) => loss + sum / truths.length + sum / rows / present.length, 0) / 2;
  // A row missed for want of a match costs as much as giving no class any chance.
  return (matched * truths.length + missed) / count;
}
