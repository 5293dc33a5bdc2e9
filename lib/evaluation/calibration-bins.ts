const BINS = 10;

/** Expected calibration error over ten equal bins of confidence. */
export class CalibrationBins {
  /** Per bin, the right answers that the confidences promised, less those that came. */
  private readonly shortfalls = new Float64Array(BINS);
  private count = 0;

  add(confidence: number, isRight: boolean): void {
    this.shortfalls[Math.min(Math.floor(confidence * BINS), BINS - 1)] += confidence - Number(isRight);
    this.count++;
  }

  error(): number {
    return this.count === 0 ? 0 : this.shortfalls.reduce((sum, shortfall) => sum + Math.abs(shortfall), 0) / this.count;
  }
}
