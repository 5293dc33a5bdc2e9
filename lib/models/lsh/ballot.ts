import type { FeatureBag } from "../../features/feature-bag";
import { withRoom } from "../../features/growing";

// Candidates are rows, each with the amount that ranks it. Those that tie for the last of the k places share them, so
// the order in which they were found has no say.

/** Votes shared evenly among the classes, so that one stray collision does not look like certainty. */
const PRIOR_VOTES = 2;

export class Ballot {
  /** By number of collisions: first how many candidates have it, then what the vote of each counts for. */
  private readonly byCollisions: Float64Array;
  private labels = new Uint16Array(256);

  constructor(
    private readonly labelOf: Uint16Array,
    private readonly classWeights: Float64Array,
    private readonly bands: number,
  ) {
    this.byCollisions = new Float64Array(bands + 1);
  }

  /** Each of the best k votes as often as it collided. The loops over candidates have no branch to mispredict. */
  byCollisionCount({ ids, amounts, size }: FeatureBag, k: number, scores: Float64Array): void {
    const { labelOf, bands } = this;
    const table = this.byCollisions.fill(0);
    for (let at = 0; at < size; at++) table[Math.min(amounts[at] | 0, bands)]++;
    for (let collisions = bands, places = k; collisions > 0; collisions--) {
      const count = table[collisions];
      if (count > 0) table[collisions] = collisions * Math.min(1, places / count);
      places = Math.max(0, places - count);
    }
    // Fetched in a loop of their own, the labels' cache misses overlap.
    const labels = (this.labels = withRoom(this.labels, size));
    for (let at = 0; at < size; at++) labels[at] = labelOf[ids[at]];
    for (let at = 0; at < size; at++) scores[labels[at]] += table[Math.min(amounts[at] | 0, bands)];
    this.weigh(scores, PRIOR_VOTES);
  }

  /** Each of the best k has one vote. */
  byMajority({ ids, amounts, size }: FeatureBag, k: number, scores: Float64Array): void {
    const ranked = amounts.slice(0, size).sort().reverse();
    const cutoff = ranked[Math.min(k, size) - 1];
    const above = ranked.indexOf(cutoff);
    const tiedShare = Math.min(1, (k - above) / (ranked.lastIndexOf(cutoff) + 1 - above));
    for (let at = 0; at < size; at++) {
      if (amounts[at] >= cutoff) scores[this.labelOf[ids[at]]] += amounts[at] > cutoff ? 1 : tiedShare;
    }
    this.weigh(scores, 0);
  }

  private weigh(scores: Float64Array, priorVotes: number): void {
    for (let label = 0; label < scores.length; label++) {
      scores[label] = scores[label] * this.classWeights[label] + priorVotes / scores.length;
    }
  }
}
