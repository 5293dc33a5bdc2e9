import { seededRandom } from "../../lib/arrays/random";
import {
  choose,
  evidenceNeeded,
  evidenceOf,
  NO_TRIALS,
  succeed,
  tallyOf,
  type ScoredReview,
  type Trials,
} from "../../lib/evaluation/promotion";

const LABELS = ["negative", "neutral", "positive"];
/** As among customer-service tweets. */
const SHARES = [0.63, 0.21, 0.16];
const SERVING_ACCURACY = 0.65;

export type DrawReview = (random: () => number) => ScoredReview;

export interface Setting {
  review: DrawReview;
  reviews: number;
  /** How many reviews pass before the next candidate, given how many there have been. */
  pace: (reviews: number) => number;
}

export const ONE_CANDIDATE = (): number => Infinity;
/** As the builder does while someone keeps labelling. */
export const SUCCESSIVE = (reviews: number): number => Math.max(10, reviews / 10);

function drawLabel(random: () => number): string {
  const at = random();
  return LABELS[at < SHARES[0] ? 0 : at < SHARES[0] + SHARES[1] ? 1 : 2];
}

/** A candidate that is `gain` more accurate. On a share `split` of the posts, exactly one of the two models is right. */
export function betterBy(gain: number, split: number): DrawReview {
  const [wins, losses] = [(split + gain) / 2, (split - gain) / 2];
  return (random) => {
    const truth = drawLabel(random);
    const wrong = LABELS[(LABELS.indexOf(truth) + 1 + Math.floor(2 * random())) % LABELS.length];
    const at = random();
    const isCandidateRight = at >= losses && at < SERVING_ACCURACY + wins;
    return { truth, serving: at < SERVING_ACCURACY ? truth : wrong, candidate: isCandidateRight ? truth : wrong };
  };
}

/** Labels that have nothing to do with the texts. The candidate has learned which is commonest, and so it does win. */
export const RANDOM_LABELS: DrawReview = (random) => ({
  truth: drawLabel(random),
  serving: LABELS[Math.floor(random() * LABELS.length)],
  candidate: random() < 0.7 ? LABELS[0] : drawLabel(random),
});

/** After how many reviews a candidate is promoted, if one is. The rule is asked after every review. */
export function simulate({ review, reviews, pace }: Setting, seed: number): number | undefined {
  const random = seededRandom(seed);
  let state: Trials = NO_TRIALS;
  let scored: ScoredReview[] = [];
  for (let count = 0, nextAt = 0; count < reviews; count++) {
    if (count >= nextAt) {
      const [former] = state.trials;
      if (former !== undefined) Object.assign(former, tallyOf(scored));
      const predecessors = state.trials.map(({ model }) => ({ model, learned: Number(model) }));
      // A candidate is named by the number of reviews that it learned from.
      state = succeed(state, predecessors, String(count));
      if (state.trials[0] !== former) scored = [];
      nextAt = count + pace(count);
    }
    const [trial] = state.trials;
    const latest = review(random);
    scored.push(latest);
    // The whole tally takes time, and cannot matter until the evidence suffices.
    if (latest.serving === latest.candidate) continue;
    if (latest.serving === latest.truth) trial.losses++;
    if (latest.candidate !== latest.truth) continue;
    if (++trial.wins <= trial.losses || evidenceOf(trial) < evidenceNeeded(trial)) continue;
    if (choose([Object.assign(trial, tallyOf(scored))]) !== undefined) return count + 1;
  }
  return undefined;
}

/** The share of runs that promote. */
export function promotionRate(setting: Setting, runs: number): number {
  let promoted = 0;
  for (let seed = 1; seed <= runs; seed++) if (simulate(setting, seed) !== undefined) promoted++;
  return promoted / runs;
}
