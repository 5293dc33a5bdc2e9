// Each test gives a log-likelihood ratio, called its evidence: how much better two rates explain the counts than one
// does. By chance alone it exceeds x about once in e^x looks.

/** The evidence that `hits` of `total` and `otherHits` of `otherTotal` have different shares (half the G statistic). */
export function shareEvidence(hits: number, total: number, otherHits: number, otherTotal: number): number {
  return (
    rateEvidence(hits, total, otherHits, otherTotal) +
    rateEvidence(total - hits, total, otherTotal - otherHits, otherTotal)
  );
}

/** The evidence that two Poisson counts, over exposures of these sizes, have different rates. */
export function rateEvidence(count: number, exposure: number, otherCount: number, otherExposure: number): number {
  const pooled = (count + otherCount) / (exposure + otherExposure);
  return logRatio(count, pooled * exposure) + logRatio(otherCount, pooled * otherExposure);
}

/** Cohen's h: the distance between two shares, on a scale where 2% to 6% is as far as 50% to 60%. */
export function effectSize(share: number, otherShare: number): number {
  return 2 * Math.abs(Math.asin(Math.sqrt(share)) - Math.asin(Math.sqrt(otherShare)));
}

/** The lower one of an even number. */
export function median(values: number[]): number {
  return values.toSorted((one, other) => one - other)[(values.length - 1) >> 1];
}

function logRatio(count: number, expected: number): number {
  return count > 0 ? count * Math.log(count / expected) : 0;
}
