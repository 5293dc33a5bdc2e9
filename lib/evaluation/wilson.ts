/** The normal quantile that leaves 2.5% in each tail. */
const Z = 1.959963984540054;

/** Wilson's 95% interval for a proportion. Unlike ±2 standard errors, it holds for few trials and near 0 or 1. */
export function wilsonInterval(successes: number, trials: number): [low: number, high: number] {
  if (trials === 0) return [0, 1];
  const centre = successes + (Z * Z) / 2;
  const spread = Z * Math.sqrt((successes * (trials - successes)) / trials + (Z * Z) / 4);
  const scale = trials + Z * Z;
  return [successes === 0 ? 0 : (centre - spread) / scale, successes === trials ? 1 : (centre + spread) / scale];
}
