// Chooses between the serving model and its candidates, with no I/O. The test is a betting test (Choe and Ramdas,
// "Comparing sequential forecasters"), so it may be looked at after every review.
import type { Standings, Trial } from "../../schemas/records";

/** The chance that a candidate which is no better is ever promoted over one serving model. All its trials share it. */
const ERROR_RATE = 0.05;
/** The fractions of its wealth that each of four bettors puts on the candidate at every disagreement. */
const BETS = [0.05, 0.1, 0.2, 0.4];
/** The first trial's share of the error rate. The later ones divide the rest. */
const FIRST_SHARE = 0.9;
/** By how many standard deviations a candidate must beat a guesser who gives each label as often as it does. */
const CHANCE_DEVIATIONS = 4.5;
/** And by how many reviews at least, since a few lucky hits on a rare label are many deviations. */
const CHANCE_MARGIN = 10;
/** A trial goes on while its evidence is on course to suffice after about this many reviews. */
const COURSE_REVIEWS = 750;
/** Early evidence is mostly noise, so up to here a candidate need only be ahead. */
const GRACE_REVIEWS = 150;
/** A successor that has three times the labels is likely much better. To keep it waiting, a trial must be this far along. */
const OUTGROWN_PROGRESS = 0.2;

/** One review, with both models' answers. */
export interface ScoredReview {
  truth: string;
  serving: string;
  candidate: string;
}

/** One of the builder's candidates, and how many labels it learned from. */
export interface Predecessor {
  model: string;
  learned: number;
}

export type Tally = Omit<Trial, "model" | "share">;
export type Trials = Pick<Standings, "grants" | "unspent" | "trials">;

export const NO_TRIALS: Trials = { grants: 0, unspent: 0, trials: [] };

export function tallyOf(reviews: readonly ScoredReview[]): Tally {
  const tally = { reviews: reviews.length, right: 0, wins: 0, losses: 0 };
  for (const { truth, serving, candidate } of reviews) {
    if (candidate === truth) tally.right++;
    if (candidate === truth && serving !== truth) tally.wins++;
    if (candidate !== truth && serving === truth) tally.losses++;
  }
  return { ...tally, beatsChance: beatsChance(reviews, tally.right) };
}

/**
 * Cohen's kappa, tested against 0. On labels that have nothing to do with the texts, a candidate that always gives the
 * commonest label wins the betting test, and only this stops it.
 */
function beatsChance(reviews: readonly ScoredReview[], right: number): boolean {
  const counts = new Map<string, { truth: number; candidate: number }>();
  for (const review of reviews) {
    for (const side of ["truth", "candidate"] as const) {
      const count = counts.get(review[side]) ?? { truth: 0, candidate: 0 };
      count[side]++;
      counts.set(review[side], count);
    }
  }
  let [byChance, cubic] = [0, 0];
  for (const count of counts.values()) {
    const [truth, candidate] = [count.truth / reviews.length, count.candidate / reviews.length];
    byChance += truth * candidate;
    cubic += truth * candidate * (truth + candidate);
  }
  const variance = reviews.length * (byChance + byChance ** 2 - cubic);
  const margin = Math.max(CHANCE_MARGIN, CHANCE_DEVIATIONS * Math.sqrt(Math.max(0, variance)));
  return right - reviews.length * byChance > margin;
}

/** The bettors' mean wealth, which starts at 1. For a candidate that is no better, it reaches x with a chance of 1 / x at most. */
export function evidenceOf({ wins, losses }: Pick<Tally, "wins" | "losses">): number {
  const wealths = BETS.map((bet) => Math.exp(wins * Math.log1p(bet) + losses * Math.log1p(-bet)));
  return wealths.reduce((sum, wealth) => sum + wealth) / BETS.length;
}

export function evidenceNeeded({ share }: Pick<Trial, "share">): number {
  return 1 / (ERROR_RATE * share);
}

export function isProved(trial: Trial): boolean {
  return trial.beatsChance && evidenceOf(trial) >= evidenceNeeded(trial);
}

/** The proved candidate with the greatest lead, if there is one. */
export function choose(trials: readonly Trial[]): Trial | undefined {
  const lead = ({ wins, losses, reviews }: Trial): number => (wins - losses) / reviews;
  return trials.filter(isProved).sort((one, other) => lead(other) - lead(one))[0];
}

/** Whether a trial should go on although a newer candidate is ready. A new trial would start without its evidence. */
export function isPromising(trial: Trial, learned: number): boolean {
  const onCourse = (trial.reviews - GRACE_REVIEWS) / (COURSE_REVIEWS - GRACE_REVIEWS);
  if (trial.share === 0 || (trial.reviews > COURSE_REVIEWS / 2 && !trial.beatsChance)) return false;
  const progress = Math.max(onCourse, trial.reviews >= 2 * learned ? OUTGROWN_PROGRESS : 0);
  return evidenceOf(trial) > evidenceNeeded(trial) ** Math.min(1, progress);
}

/** About how many more reviews would prove it if it kept its lead. Undefined when no likely number would. */
export function reviewsLacking(trial: Trial): number | undefined {
  if (trial.wins <= trial.losses) return undefined;
  for (let more = 10; more <= 10_000; more += 10) {
    const growth = 1 + more / trial.reviews;
    if (evidenceOf({ wins: trial.wins * growth, losses: trial.losses * growth }) >= evidenceNeeded(trial)) return more;
  }
  return undefined;
}

/**
 * Starts a trial with what ended trials left of the error rate, and with a new share unless they lost nothing. The new
 * shares are 0.9, and then 0.1 / (k × (k − 1)) for k = 2, 3, …, which sum to 1.
 */
export function openTrial({ grants, unspent, trials }: Trials, model: string): Trials {
  const isGranted = unspent < FIRST_SHARE;
  const grant = grants === 0 ? FIRST_SHARE : (1 - FIRST_SHARE) / (grants * (grants + 1));
  const trial = { model, share: unspent + (isGranted ? grant : 0), ...tallyOf([]) };
  return { grants: grants + Number(isGranted), unspent: 0, trials: [...trials, trial] };
}

/** Lists a candidate whose results are shown, but which spends nothing of the error rate and so cannot be promoted. */
function addWaiting(state: Trials, model: string): Trials {
  return { ...state, trials: [...state.trials, { model, share: 0, ...tallyOf([]) }] };
}

/** A trial hands on the part of its share that it has not lost. What it has won says nothing of another candidate. */
export function closeTrial({ grants, unspent, trials }: Trials, model: string): Trials {
  const closed = trials.find((trial) => trial.model === model);
  const left = closed === undefined ? 0 : closed.share * Math.min(1, evidenceOf(closed));
  return { grants, unspent: unspent + left, trials: trials.filter((trial) => trial !== closed) };
}

/** A new candidate ends its predecessors' trials, unless one is promising. It then waits beside that one. */
export function succeed(state: Trials, predecessors: readonly Predecessor[], model: string): Trials {
  const kept = predecessors.find(({ model: former, learned }) =>
    state.trials.some((trial) => trial.model === former && isPromising(trial, learned)),
  );
  const rest = predecessors.reduce((left, former) => (former === kept ? left : closeTrial(left, former.model)), state);
  return kept === undefined ? openTrial(rest, model) : addWaiting(rest, model);
}
