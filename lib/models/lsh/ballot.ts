import type { FeatureBag } from "../../features/feature-bag";
import type { PackedLabels } from "./packed-labels";

// Candidates are rows, each with the amount that ranks it. Those that tie for the last of the k places share them, so
// the order in which they were found has no say.

/** Votes shared evenly among the classes, so that one stray collision does not look like certainty. */
const PRIOR_VOTES = 2;

export class Ballot {
  /** How many candidates have each number of collisions and each label. All zero between posts. */
  private readonly counts: Int32Array;

  constructor(
    private readonly labels: PackedLabels,
    private readonly classWeights: Float64Array,
    private readonly bands: number,
  ) {
    this.counts = new Int32Array((bands + 1) * classWeights.length);
  }

  /** Each of the best k votes as often as it collided. */
  byCollisionCount({ ids, amounts, size }: FeatureBag, k: number, scores: Float64Array): void {
    const { counts, bands } = this;
    const classCount = scores.length;
    const labels = this.labels.of(ids, size);
    let most = 1;
    for (let at = 0; at < size; at++) {
      const collisions = Math.min(amounts[at] | 0, bands);
      counts[collisions * classCount + labels[at]]++;
      most = Math.max(most, collisions);
    }
    for (let collisions = most, places = k; collisions > 0 && places > 0; collisions--) {
      const first = collisions * classCount;
      let tied = 0;
      for (let label = 0; label < classCount; label++) tied += counts[first + label];
      const vote = collisions * Math.min(1, places / tied);
      for (let label = 0; label < classCount; label++) scores[label] += vote * counts[first + label];
      places -= tied;
    }
    counts.fill(0, 0, (most + 1) * classCount);
    this.weigh(scores, PRIOR_VOTES);
  }

  /** Each of the best k has one vote. */
  byMajority({ ids, amounts, size }: FeatureBag, k: number, scores: Float64Array): void {
    const ranked = amounts.slice(0, size).sort().reverse();
    const cutoff = ranked[Math.min(k, size) - 1];
    const above = ranked.indexOf(cutoff);
    const tiedShare = Math.min(1, (k - above) / (ranked.lastIndexOf(cutoff) + 1 - above));
    const labels = this.labels.of(ids, size);
    for (let at = 0; at < size; at++) {
      if (amounts[at] >= cutoff) scores[labels[at]] += amounts[at] > cutoff ? 1 : tiedShare;
    }
    this.weigh(scores, 0);
  }

  private weigh(scores: Float64Array, priorVotes: number): void {
    for (let label = 0; label < scores.length; label++) {
      scores[label] = scores[label] * this.classWeights[label] + priorVotes / scores.length;
    }
  }
}
