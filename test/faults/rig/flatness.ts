const ALLOWED_SHARE = 0.1;
/** V8 grows and shrinks its heap in steps of about this size. */
const ALLOWED_MEBIBYTES = 16;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Compares the last quarter of a run with the second: the first is warm-up, and medians ignore the collector's sawtooth. */
export function judgeMemory(mebibytes: number[]): { early: number; late: number; highest: number; flat: boolean } {
  const quarter = Math.ceil(mebibytes.length / 4);
  const [early, late] = [mebibytes.slice(quarter, 2 * quarter), mebibytes.slice(-quarter)].map(median);
  const flat = late - early <= Math.max(ALLOWED_SHARE * early, ALLOWED_MEBIBYTES);
  return { early, late, highest: Math.max(...mebibytes), flat };
}
