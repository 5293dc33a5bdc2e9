import { SectionReader } from "../arrays/sections";
import type { Evaluation } from "../evaluation/evaluation";
import { Tally } from "../evaluation/tally";
import { featuresAt, type Corpus } from "../features/corpus";
import { NEUTRAL } from "../post";
import { checkedFolds, summarise, type CrossValidation, type Metric } from "./cross-validation";
import { candidatesOf, type Grid } from "./grid";
import type { Scorer } from "./kind";
import { kindNamed } from "./kinds";
import { withPreset } from "./presets";
import { bestOf, scoreShares } from "./shares";
import type { Split } from "./split";
import { DEFAULT_KIND, settle, type OnProgress } from "./train";
import { parseTrainOptions, type TrainOptions } from "./train-options";
import { fitterOf } from "./validation";

/** One combination of a grid's values. Its confidence is not calibrated. */
export interface Candidate extends CrossValidation {
  options: TrainOptions;
}

export interface GridSearch {
  metric: Metric;
  /** In the grid's order, each with the metric's mean and standard deviation over the folds. */
  candidates: (Candidate & { mean: number; deviation: number })[];
  /** The position of the candidate with the highest mean; the first, in a tie. */
  best: number;
}

/** Cross-validates every combination in a grid. Other options are as given, or else the kind's defaults, untuned. */
export async function gridSearch(
  corpus: Corpus,
  options: TrainOptions,
  { grid, folds, metric }: { grid: Grid; folds: number; metric: Metric },
  onProgress?: OnProgress,
): Promise<GridSearch> {
  const scored = await scoreGrid(checkedFolds(corpus, folds, withPreset(options).seed), options, grid, onProgress);
  const candidates = scored.map((candidate) => ({ ...candidate, ...summarise(candidate.folds, metric) }));
  return { metric, candidates, best: bestOf(candidates.map(({ mean }) => mean)) };
}

/**
 * Scores every combination in a grid on splits whose training sides have the same labels. Combinations that share a
 * recipe share its vectors, and those that differ only in k share one model and one search for each post.
 */
export async function scoreGrid(
  splits: Split[],
  options: TrainOptions,
  grid: Grid,
  onProgress: OnProgress = () => undefined,
): Promise<Candidate[]> {
  const given = withPreset(parseTrainOptions(options));
  const name = given.kind ?? DEFAULT_KIND;
  const kind = kindNamed(name);
  const labels = kind.fixedLabels ?? splits[0].training.labels;
  const entries = candidatesOf(grid, name).map((changes): Entry => ({
    options: changes,
    pooled: new Tally(labels),
    folds: [],
  }));
  const groups = groupByModel(entries);
  for (const [fold, { training, heldOut }] of splits.entries()) {
    const fit = fitterOf(kind, training);
    for (const [place, group] of groups.entries()) {
      const report = (fraction: number): void =>
        onProgress((fold + (place + fraction) / groups.length) / splits.length, `fold ${fold + 1} of ${splits.length}`);
      const settings = settle(training, { ...given, ...group[0].options, kind: name }, {});
      const sections = new SectionReader(await fit(settings, (fraction) => report(fraction / 2)));
      scoreFold(kind.open({ labels, settings, sections }), labels, heldOut, group, (fraction) =>
        report((1 + fraction) / 2),
      );
    }
  }
  return entries.map((entry) => ({ ...entry, pooled: entry.pooled.report() }));
}

export interface Entry {
  options: TrainOptions;
  pooled: Tally;
  folds: Evaluation[];
}

function groupByModel(entries: Entry[]): Entry[][] {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) {
    const key = JSON.stringify({ ...entry.options, k: undefined });
    groups.set(key, [...(groups.get(key) ?? []), entry]);
  }
  return [...groups.values()];
}

/** `scorer` has the k of the group's first entry, and votes again for each of the others. */
export function scoreFold(
  scorer: Scorer,
  labels: readonly string[],
  heldOut: Corpus,
  group: Entry[],
  onProgress: (fraction: number) => void,
): void {
  const voters = group.map(({ options: { k = 0 } }, place): Scorer =>
    place === 0 ? scorer : { score: (_, scores) => scorer.vote?.(k, scores) ?? false },
  );
  const tallies = group.map(() => new Tally(labels));
  const shares = new Float64Array(labels.length);
  for (let row = 0; row < heldOut.rowCount; row++) {
    if (row % 256 === 0) onProgress(row / heldOut.rowCount);
    const features = featuresAt(heldOut, row);
    voters.forEach((voter, place) => {
      const matched = scoreShares(voter, features, shares);
      const best = bestOf(shares);
      const verdict = {
        label: matched ? labels[best] : NEUTRAL,
        confidence: shares[best],
        scores: [...shares],
        matched,
      };
      for (const tally of [tallies[place], group[place].pooled])
        tally.add(heldOut.labels[heldOut.labelOf[row]], verdict);
    });
  }
  group.forEach(({ folds }, place) => folds.push(tallies[place].report()));
}
