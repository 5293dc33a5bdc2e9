export function formatCount(count: number): string {
  const whole = Math.round(count);
  // The first use of a locale costs tens of milliseconds, which most notices can do without.
  return Math.abs(whole) < 1000 ? String(whole) : whole.toLocaleString("en-US");
}

/** Such as "1 post" or "2,000 posts". */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatPercent(fraction: number): string {
  return `${(100 * fraction).toFixed(2)}%`;
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toLocaleString("en-US", { maximumFractionDigits: bytes < 1e6 ? 2 : 1 })} MB`;
}
