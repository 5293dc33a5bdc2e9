import type { Manifest, Standings, Trial } from "../../../schemas/records";
import { evidenceNeeded, evidenceOf, isProved, reviewsLacking } from "../../evaluation/promotion";
import { counted } from "../../format/numbers";
import type { Catalogue } from "./catalogue";

/** Fewer reviews than this say too little to be extrapolated. */
const LEAST_REVIEWS = 20;

/** How a candidate does against the active model, for people. */
export interface Standing {
  model: string;
  /** Those that neither model has learned from. */
  reviews: number;
  accuracy: number | null;
  activeAccuracy: number | null;
  wins: number;
  losses: number;
  /** From 0 to 1, where it suffices. */
  evidence: number;
  proved: boolean;
  /** One of the builder's own that is no longer tried. */
  replaced: boolean;
  /** What a promotion still lacks, as a sentence. */
  lacks: string;
}

export function hasSameLabels(one: readonly string[], other: readonly string[]): boolean {
  return one.length === other.length && one.every((label) => other.includes(label));
}

/** Of every candidate, newest first. */
export function candidateStandings(catalogue: Catalogue): Standing[] {
  const standings = catalogue.standings();
  return catalogue.candidates().map((candidate) => {
    const trial = standings?.trials.find(({ model }) => model === candidate.model);
    const { reviews = 0, right = 0, wins = 0, losses = 0 } = trial ?? {};
    const progress = trial && trial.share > 0 ? Math.log(evidenceOf(trial)) / Math.log(evidenceNeeded(trial)) : 0;
    return {
      model: candidate.model,
      reviews,
      accuracy: reviews > 0 ? right / reviews : null,
      activeAccuracy: reviews > 0 ? (right - wins + losses) / reviews : null,
      wins,
      losses,
      evidence: Math.max(0, Math.min(1, progress)),
      proved: trial !== undefined && isProved(trial),
      replaced: candidate.base !== null && trial === undefined,
      lacks: lacksOf(candidate, catalogue.active(), standings, trial),
    };
  });
}

function lacksOf(candidate: Manifest, active?: Manifest, standings?: Standings, trial?: Trial): string {
  if (active === undefined) return "No model is active, so there is none to compare it with.";
  if (standings === undefined || trial === undefined) {
    return candidate.base === null
      ? "It needs reviews made from now on, and a running builder to score them."
      : "A newer model has taken its place.";
  }
  if (trial.share === 0) return "It has learned from more labels, but waits while an earlier candidate is ahead.";
  if (!isProved(trial)) return evidenceLacking(trial);
  if (!hasSameLabels(candidate.labels, active.labels)) {
    return "It has proved better, but it has other labels, so only a person can promote it.";
  }
  if (!standings.automatic) return "It has proved better, and waits for a person to promote it.";
  if (standings.notBefore <= Date.now()) return "It has proved better, and the builder is about to promote it.";
  return `It has proved better, and will be promoted at ${new Date(standings.notBefore).toJSON()}.`;
}

function evidenceLacking(trial: Trial): string {
  if (trial.reviews < LEAST_REVIEWS) return "It needs reviews of posts that it has not learned from.";
  if (trial.wins <= trial.losses) return "It is no better than the active model so far.";
  if (evidenceOf(trial) >= evidenceNeeded(trial)) return "It is ahead, but has yet to do better than guessing.";
  const more = reviewsLacking(trial);
  if (more === undefined) return "Its lead is too small to be proved.";
  return `It needs about ${counted(more, "more review")}, if it keeps its lead.`;
}
