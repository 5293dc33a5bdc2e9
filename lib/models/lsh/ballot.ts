import type { FeatureBag } from "../../features/feature-bag";

// Candidates are rows, each with the amount that ranks it. Those that tie for the last of the k places share them, so
// the order in which they were found has no say.

/** Votes shared evenly among the classes, so that one stray collision does not look like certainty. */
const PRIOR_VOTES = 2;

export class Ballot {
  /** At `collisions × classCount + label`: how many candidates of that label collided at least so often. */
  private readonly atLeast: Int32Array;
  /** Each row's place in `atLeast`, which between posts is its label. In bytes, it stays in the processor's cache. */
  private readonly places: Uint8Array | Int32Array;

  constructor(
    private readonly labelOf: Uint16Array,
    private readonly classWeights: Float64Array,
    bands: number,
  ) {
    this.atLeast = new Int32Array((bands + 2) * classWeights.length);
    this.places = this.atLeast.length <= 256 ? new Uint8Array(labelOf) : new Int32Array(labelOf);
  }

  /** Takes a post's rows, each once for every band in which it collided. It needs no search, and so no branch. */
  countCollisions(rows: Int32Array, count: number): void {
    const { atLeast, places } = this;
    const classCount = this.classWeights.length;
    atLeast.fill(0);
    for (let at = 0; at < count; at++) places[rows[at]] += classCount;
    for (let at = 0; at < count; at++) {
      const place = places[rows[at]];
      atLeast[place]++;
      places[rows[at]] = place - classCount;
    }
  }

  /** Each of the best k that were last counted votes as often as it collided. */
  byCollisionCount(k: number, scores: Float64Array): void {
    const { atLeast } = this;
    const classCount = scores.length;
    for (let collisions = atLeast.length / classCount - 2, seats = k; collisions > 0 && seats > 0; collisions--) {
      const [own, next] = [collisions * classCount, (collisions + 1) * classCount];
      let tied = 0;
      for (let label = 0; label < classCount; label++) tied += atLeast[own + label] - atLeast[next + label];
      if (tied === 0) continue;
      const vote = collisions * Math.min(1, seats / tied);
      for (let label = 0; label < classCount; label++) {
        scores[label] += vote * (atLeast[own + label] - atLeast[next + label]);
      }
      seats -= tied;
    }
    this.weigh(scores, PRIOR_VOTES);
  }

  /** The same as `byCollisionCount` when there are no more than k candidates, from each label's collisions alone. */
  byTotals(totals: Int32Array, scores: Float64Array): void {
    for (let label = 0; label < scores.length; label++) scores[label] += totals[label];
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
